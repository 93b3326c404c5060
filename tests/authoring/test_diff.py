from datetime import date
from decimal import Decimal

import pytest

from indexsmith.api.authoring import diff
from support.running import indexsmith, write_rule, write_tables


def told(old, new):
    return [str(each) for each in diff(old, new).differences]


def child(here, text, parent="basket"):
    return write_rule(here, f"id: basket\nname: Basket\nextends: {parent}\n{text}", "child")


@pytest.mark.parametrize(
    ("change", "wanted"),
    [
        ("parameters: {cap: {value: 30%}}", ["Parameter `cap`: 40% -> 30%"]),
        ("parameters: {cap: {value: 0.4}}\nweighting: {count: floor( (shares*cap_factor) )}", []),
        ("selection: {take: 3}", ["Number of members: size -> 3"]),
        ("selection: {filters: {big: price > 5}}", ["Filter `big`: added: price > 5"]),
        ("selection: {filters: {listed: null}}", ["Filter `listed`: removed, was: not ended"]),
        ("weighting: {caps: [{each: company, limit: 5%}]}", ["Cap on each `company`, limit: cap -> 5%"]),
        (
            "weighting: {caps: [{each: sector, limit: 50%}, {each: company, limit: cap}]}",
            ["Cap on each `sector`: added: limit 50%"],
        ),
        (
            "variants: {pr-eur: {}, tr-eur: {set: {level: {places: 4}}}}",
            ["Decimal places of the level (tr-eur): added: 4"],
        ),
        (
            "amendments: [{effective: 2025-01-02, summary: x, set: {parameters: {size: {value: 5}}}}]",
            ["Parameter `size` (from 2025-01-02): 4 -> 5"],
        ),
    ],
)
def test_differences_in_the_terms_of_a_methodology(here, edit, change, wanted):
    found = diff("basket.yaml", child(here, change)).differences
    assert [str(each) for each in found if not each.wording] == wanted
    assert [each.subject for each in found if each.wording] == ["Summary"]


def test_the_order_of_caps_matters(here, edit):
    first, second = "{each: sector, limit: 50%}", "{each: company, limit: cap}"
    edit(second, f"{first}, {second}")
    swapped = child(here, f"weighting: {{caps: [{second}, {first}]}}")
    assert "Order of the caps: [sector, company] -> [company, sector]" in told("basket.yaml", swapped)


def test_two_dates_of_one_rule():
    compared = diff("world-luxury@2020-01-01", "world-luxury@2022-03-01")
    assert [day for day, _ in compared.amendments] == [date(2022, 3, 1)]
    assert (None, 'country != "RU"') in [(each.old, each.new) for each in compared.differences]
    assert told("dax@2000-01-03", "dax") == ["Parameter `cap`: 15% -> 10%"]
    assert indexsmith("diff", "dax", "dax").stdout == "The rules are the same.\n"


@pytest.fixture
def data(here):
    """Synthetic. Five companies have 1000 shares each, and E overtakes D before the review in June."""
    closes = {
        "2024-06-20": (25, 25, 25, 25, 20),
        "2024-06-21": (25, 25, 25, 15, 25),
        "2024-06-24": (30, 25, 25, 15, 25),
    }
    return write_tables(
        here / "data",
        instruments=[{"id": id_, "currency": "EUR", "shares": 1000, "free_float": 1} for id_ in "ABCDE"],
        prices=[
            {"date": day, "id": id_, "close": close}
            for day, row in closes.items()
            for id_, close in zip("ABCDE", row, strict=True)
        ],
    )


def test_the_effect_on_levels_members_and_turnover(here, edit, data):
    wider = child(here, "parameters: {size: {value: 5}}")
    (effect,) = diff(
        "basket.yaml", wider, data=data, variant="pr-eur", start="2024-06-20", level=1200
    ).effects
    # The four go from 100 to 90, and after the review from 100 to 105. All five go from 120 to 115 to 120.
    assert [row[1:] for row in effect.levels] == [(1200, 1200), (1080, 1150), (1134, 1200)]
    assert effect.members == ((date(2024, 6, 20), (), ("E",)), (date(2024, 6, 21), (), ("D",)))
    assert effect.turnover == pytest.approx((0.25, 0))  # E is bought at a quarter; the five never trade
    printed = indexsmith(
        "diff", "basket.yaml", wider, "--data", data, "--start", "2024-06-20", "--level", 1200
    ).stdout
    assert "Last level: 1134.00 -> 1200.00 (+66.00)" in printed
    assert "Largest difference: +70.00 on 2024-06-21" in printed
    assert "Members after 2024-06-21: with D" in printed
    assert "25.00% -> 0.00%" in printed


def test_the_effect_on_a_derived_index(here, edit):
    data = write_tables(
        here / "data", series="date,id,value\n2024-03-15,UNDERLYING,100\n2024-03-18,UNDERLYING,102"
    )
    (effect,) = diff("derived.yaml", child(here, "parameters: {fee: 0%}", "derived"), data=data).effects
    assert effect.levels[-1] == (date(2024, 3, 18), Decimal("1019.70"), 1020)  # three days at 0.01%
    assert effect.turnover is None


def test_a_fault_in_the_calculation_names_its_side(here, edit, data):
    tight = child(here, "parameters: {cap: {value: 10%}}")
    result = indexsmith("diff", "basket.yaml", tight, "--data", data, "--start", "2024-06-20", "--level", 100)
    assert result.exit_code == 1
    assert "child.yaml pr-eur" in result.stderr


@pytest.mark.parametrize("arguments", [("dax@2020-13-01", "dax"), ("dax", "divdax", "--start", "2020-01-02")])
def test_wrong_usage(arguments):
    assert indexsmith("diff", *arguments).exit_code == 2
