"""Steps of capping with conditions, floors and totals, against arithmetic and plain fractions."""

import tempfile
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith import DataError, RuleError
from support.reference.capping import SCHEMES, bounded, scaled
from support.running import indexsmith, read_rows
from support.weights import Weighted


def weighted(folder, caps, value, **columns):
    return Weighted(folder, f"by: value, caps: [{caps}]", value=value, **columns)


@settings(max_examples=40)
@given(
    st.sampled_from(sorted(SCHEMES)),
    st.lists(st.sampled_from([40, 50, 60, 100, 150, 200, 260, 500]), min_size=2, max_size=8),
    st.lists(st.integers(5, 30), min_size=12, max_size=30),
    st.lists(st.integers(0, 5), max_size=3),
)
def test_each_block_follows_its_description_by_company(scheme, large, small, second_classes):
    values = [*large, *small, *(large[n % len(large)] for n in second_classes)]
    companies = [f"C{n:02}" for n in (*range(len(large) + len(small)), *second_classes)]
    pairs = list(zip(companies, values, strict=True))
    totals = {company: sum(value for each, value in pairs if each == company) for company in companies}
    with tempfile.TemporaryDirectory() as folder:

        def run():
            blocks = [f"blocks/{scheme}-capping"]
            return Weighted(Path(folder), "by: value", blocks=blocks, value=values, company=companies)

        try:
            expected = SCHEMES[scheme](totals)
        except ZeroDivisionError:
            with pytest.raises(DataError, match="cannot be met on 2024-03-15"):
                run()
        else:
            assert run().has(*(expected[company] * value / totals[company] for company, value in pairs))


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(1, 99), st.integers(0, 25), st.integers(5, 50)), min_size=2, max_size=7),
    st.booleans(),
)
def test_floors_and_caps_of_each_members_own(members, equally):
    values, floors, caps = zip(*((value, low, low + room) for value, low, room in members), strict=True)
    weights = list(scaled(dict(enumerate(values))).values())
    bounds = ([Fraction(each, 100) for each in side] for side in (floors, caps))
    expected = bounded(weights, *bounds, [1] * len(weights) if equally else weights)
    step = "{each: id, floor: low / 100, limit: high / 100" + (", excess_by: 1}" if equally else "}")
    with tempfile.TemporaryDirectory() as folder:
        if expected is None:
            with pytest.raises(DataError, match=f"{len(values)} of them hold at"):
                weighted(Path(folder), step, values, low=floors, high=caps)
        else:
            assert weighted(Path(folder), step, values, low=floors, high=caps).has(*expected)


@pytest.mark.parametrize(
    ("method", "scheme"),
    [
        ("two-tier-cap", "two-tier"),
        ("ucits-5-10-40", "ucits"),
        ("two-stage-cap", "two-stage"),
        ("concentration-cap", "concentration"),
        ("floor-and-liquidity-cap", None),
    ],
)
def test_worked_examples(shared, tmp_path, method, scheme):
    rows, expected = (
        read_rows(shared / "methods" / method / f"{name}.csv") for name in ("values", "expected")
    )
    columns = {name: [row[name] for row in rows] for name in rows[0] if name != "id"}
    if scheme:
        run = Weighted(tmp_path, "by: value", blocks=[f"blocks/{scheme}-capping"], **columns)
    else:
        run = weighted(tmp_path, '{each: id, floor: 3%, limit: "min(30%, 1.5 * traded / 1000)"}', **columns)
    assert run.has(*(row["exact"] for row in expected))


def test_the_largest_are_scaled_together_and_the_rest_capped_below_them(tmp_path):
    """The first two fall from 70% to 56%. The third would get 44% * 20 / 30, above the second's 24%."""
    steps = """{each: id, when: "sum(if rank(weight desc) <= 2 then weight else 0) >= 60%", steps: [
        {total_of: rank(uncapped_weight desc) <= 2, limit: 56%},
        {where: rank(uncapped_weight desc) > 2,
         limit: "lowest(if rank(uncapped_weight desc) <= 2 then weight else 1)"}]}"""
    assert weighted(tmp_path, steps, [40, 30, 20, 6, 4]).has("0.32", "0.24", "0.24", "0.12", "0.08")
    assert weighted(tmp_path, steps, [30, 25, 20, 15, 10]).has("0.3", "0.25", "0.2", "0.15", "0.1")


def test_a_new_basis_for_some_members(tmp_path):
    """The two above 20% share their 80% as the roots of 64 and 16 do."""
    step = "{each: id, where: weight > 10%, by: sqrt(value)}"
    assert weighted(tmp_path, step, [64, 16, 10, 10]).has("8/15", "4/15", "0.1", "0.1")


def test_some_members_take_no_excess(tmp_path):
    step = '{each: id, limit: 40%, excess_by: if sector = "b" then 0 else weight}'
    assert weighted(tmp_path, step, [60, 20, 15, 5], sector="abaa").has("0.4", "0.2", "0.3", "0.1")


def test_a_band_around_the_weights_of_a_parent(tmp_path):
    """Sector a, 50% of the parent, falls from 80% to 55%. Then c at 45% * 3 / 4 is above 25% + 5%."""
    parent = "sum(size per sector) / sum(size)"
    step = f"{{each: sector, floor: {parent} - 5%, limit: {parent} + 5%}}"
    run = weighted(tmp_path, step, [60, 20, 5, 15], size=[1, 1, 1, 1], sector="aabc")
    assert run.has("0.4125", "0.1375", "0.2", "0.25")


def test_nested_limits_hold_together_exactly(tmp_path):
    """Sector a is at 50%, of which its largest has 30%. So has the largest outside it."""
    step = "{together: [{each: id, limit: 30%}, {each: sector, limit: 50%}]}"
    run = weighted(tmp_path, step, [50, 10, 10, 24, 4, 2], sector="aaabbc")
    assert run.has("0.3", "0.1", "0.1", "0.3", "2/15", "1/15")


def test_crossing_limits_hold_together(tmp_path):
    """Scaling rows and columns keeps the diagonals' products at 9 to 1, so x / (1/2 - x) = 3."""
    step = "{together: [{each: country, limit: 50%}, {each: sector, limit: 50%}]}"
    run = weighted(tmp_path, step, [18, 2, 1, 1], sector="aabb", country="xyxy")
    assert run.has("3/8", "1/8", "1/8", "3/8")


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(1, 99), st.sampled_from("abc")), min_size=5, max_size=9))
def test_nested_limits_leave_one_scale_to_all_that_are_free(members):
    values, sectors = zip(*members, strict=True)
    step = "{together: [{each: id, limit: 25%}, {each: sector, limit: 50%}]}"
    with tempfile.TemporaryDirectory() as folder:
        if sum(min(2, sectors.count(sector)) for sector in "abc") < 4:
            with pytest.raises(DataError, match="cannot be met together"):
                weighted(Path(folder), step, values, sector=sectors)
            return
        weights = weighted(Path(folder), step, values, sector=sectors).weights
    rows = [(float(w), w / v, s) for w, v, s in zip(weights, values, sectors, strict=True)]
    totals = {sector: sum(w for w, _, s in rows if s == sector) for sector in sectors}
    assert max(weights) <= 0.25 and max(totals.values()) <= 0.5 + 1e-9
    for weight, scale, sector in rows:
        rivals = [other for _, other, s in rows if s == sector or totals[sector] < 0.5 - 1e-9]
        assert weight == 0.25 or scale >= max(rivals) * (1 - 1e-6)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("{each: id, floor: 30%}", "floor of 30% for each id cannot be met on 2024-03-15: 4 of them hold at"),
        ("{each: id, floor: value / 100, limit: 30%}", "that of S00 is above its cap of 30%"),
        ("{each: id, where: weight > 25%, limit: 20%}", "2 of them hold at most 40%, not 70%"),
        ("{each: id, total_of: weight > 1%, limit: 50%}", "4 of 4 meet the condition"),
        ("{each: id, while: highest(weight) > 10%, limit: 30%}", "after a pass that changes nothing"),
        ("{each: id, while: true, by: 1 / weight}", "after 200 passes"),
        ("{each: sector, limit: value / 100}", "different values for the members of the sector a"),
        ("{each: id, limit: 35% - weight}", "is -0.05 for S00"),
        ("{each: id, floor: 15%}, {each: sector, limit: 1, floor: sum(value per sector) / 100}", "below it"),
        ("{together: [{each: id, floor: 20%}, {each: sector, limit: 30%}]}", "2 members of a hold at least"),
        ("{together: [{each: country, limit: 40%}, {each: sector, limit: 50%}]}", "cannot be met together"),
    ],
)
def test_a_step_that_cannot_be_met(tmp_path, step, message):
    with pytest.raises(DataError, match=message):
        weighted(tmp_path, step, [40, 30, 20, 10], sector="aabb", country="xyxy")


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("{each: id}", "needs `limit`"),
        ("{limit: 10%}", "needs `each`"),
        ("{each: id, by: 1, limit: 10%}", "`limit` has no use in a step with `by`"),
        ("{together: [{each: id, limit: 10%, when: true}]}", "`when` has no use under `together`"),
        ("{each: id, when: weight > 1%, limit: 10%}", "needs one value for the index"),
        ("{each: id, floor: 5}", "a floor must be at least 0 and at most 100%"),
    ],
)
def test_a_step_of_the_wrong_form(tmp_path, step, message):
    with pytest.raises(RuleError, match=message):
        weighted(tmp_path, step, [1, 2])


def test_conditions_and_rounds_are_explained(tmp_path):
    step = "{each: id, when: highest(weight) > 45%, limit: 40%, floor: 15%}"
    run = weighted(tmp_path, step, [60, 35, 5])
    text = indexsmith("explain", run.rule, "--data", run.data, "--date", "2024-03-15").stdout
    assert "highest(weight) > 45%" in text and "0.6000000000" in text
    assert [(row["event"], row["id"]) for row in read_rows(run.results.csv("events"))] == [
        ("capped", "S00"),
        ("capped", "S01"),
    ]
