"""Phases, costs, short positions and triggers, against arithmetic and plain fractions."""

import json
import tempfile
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith import DataError, RuleError
from indexsmith.api.calculating import calc
from support.reference.arithmetic import rounded
from support.running import indexsmith, read_rows, write_rule
from support.small import DAYS, actions, market

RULE = """
id: traded
base: {date: 2024-03-11, level: 1000}
variants: {tr-eur: {}}
data: {target: {}}
intraday: {every: 60 seconds, from: "09:00", to: "09:01", zone: Europe/Berlin}
"""
BLOCKS = {
    "divisor": "extends: blocks/divisor\nadjustments: {update: {q: q * factor}}\n"
    "chaining: {factor: interim / exact_level}\n",
    "no factor": "extends: blocks/divisor\nadjustments: {update: {q: q * factor}}\n"
    "level: {formula: sum(p * q)}\nchaining: {factor: null, spread: q * exact_level / interim}\n",
}
CHAINING = 4


class Traded:
    """The weights follow `old` at the start and `new` at the chaining, which is on the fifth day."""

    def __init__(self, folder, closes, old, new, keys, block="divisor", rule="", **tables):
        targets = [
            {"date": day, "id": id_, "target": weight}
            for day, weights in ((DAYS[0], old), (DAYS[CHAINING], new))
            for id_, weight in zip(closes, weights, strict=True)
        ]
        self.data = market(folder, closes, reference=targets, **tables)
        weighting = f"weighting: {{by: target, count: weight * exact_level / price, {keys}}}\n"
        self.rule = write_rule(folder, RULE + BLOCKS[block] + weighting + rule)
        self.results = calc(self.rule, self.data)
        self.levels = [Fraction(row["level"]) for row in self.rows("levels")]

    def rows(self, table, **wanted):
        return read_rows(self.results.csv(table), **wanted)

    def weights(self, day):
        return {row["id"]: Fraction(row["weight"]) for row in self.rows("constituents", date=DAYS[day])}

    def command(self, name, *more, stdin=None):
        done = indexsmith(name, self.rule, "--data", self.data, *more, stdin=stdin)
        assert done.exit_code == 0, done.output
        return done.stdout


def plain_levels(prices, old, new, phases, spacing, rate):
    """`prices` has a row of adjusted closes for each day."""
    weights, level, levels = [Fraction(each, sum(old)) for each in old], Fraction(1000), [1000]
    for day in range(1, len(prices)):
        values = [w * now / was for w, now, was in zip(weights, prices[day], prices[day - 1], strict=True)]
        level *= sum(values)
        weights = [value / sum(values) for value in values]
        levels.append(rounded(level, 2))
        first = weights if day <= CHAINING else first  # noqa: F821
        done, between = divmod(day - CHAINING, spacing)
        if 0 <= done < phases and not between:
            pairs = zip(first, new, strict=True)
            wanted = [a + Fraction(done + 1, phases) * (Fraction(b, sum(new)) - a) for a, b in pairs]
            level *= 1 - rate * sum(abs(a - b) for a, b in zip(wanted, weights, strict=True))
            weights = wanted
    return levels


WEIGHTS = st.lists(st.integers(-1, 9), min_size=3, max_size=3).filter(lambda each: sum(each) > 2)


@settings(max_examples=20)
@given(
    st.lists(st.lists(st.integers(80, 120), min_size=3, max_size=3), min_size=10, max_size=10),
    WEIGHTS,
    WEIGHTS,
    st.tuples(st.integers(1, 4), st.integers(1, 2), st.sampled_from([0, Fraction(1, 100)])),
    st.sampled_from(sorted(BLOCKS)),
    st.integers(3, 8),
)
def test_phases_and_costs_through_a_split(prices, old, new, method, block, split):
    closes = {id_: [row[n] for row in prices] for n, id_ in enumerate("ABC")}
    closes["B"][split:] = [close / 2 for close in closes["B"][split:]]
    phases, spacing, rate = method
    keys = f"allow_short: true, phasing: {{phases: {phases}, spacing: {spacing}}}, cost: {float(rate)}"
    with tempfile.TemporaryDirectory() as folder:
        run = Traded(
            Path(folder), closes, old, new, keys, block, actions=actions(f"{DAYS[split]},B,split,,2,1")
        )
    assert run.levels == plain_levels(prices, old, new, *method)


@pytest.mark.parametrize(
    ("method", "start", "rule"),
    [
        (
            "phased-rebalancing",
            "2024-03-14",
            "weighting: {by: 'if (id = \"A\") = (date < 2024-03-15) then 1 else 0', phasing: {phases: 5},",
        ),
        (
            "cost-on-turnover",
            "2024-03-15",
            "selection: {rank: [price desc], take: 3}\nweighting: {by: 1, cost: 1%,",
        ),
        (
            "long-short-basket",
            "2024-03-15",
            "data: {w: {key: id, values: {A: 80%, B: 50%, C: -30%}}}\nweighting: {by: w, allow_short: true,",
        ),
    ],
)
def test_worked_examples(shared, tmp_path, method, start, rule):
    prices, expected = (
        read_rows(shared / "methods" / method / f"{name}.csv") for name in ("prices", "expected")
    )
    prices += [row | {"date": start} for row in prices if row["date"] == "2024-03-15" != start]
    instruments = [{"id": id_, "currency": "EUR"} for id_ in sorted({row["id"] for row in prices})]
    head = (
        f"id: m\nextends: blocks/divisor\nbase: {{date: {start}, level: 1000}}\nvariants: {{pr-eur: {{}}}}\n"
    )
    path = write_rule(tmp_path, head + rule + " count: weight * 1e9 / price}")
    levels = read_rows(calc(path, market(tmp_path, {}, prices=prices, instruments=instruments)).csv("levels"))
    found = {row["date"]: row["level"] for row in levels}
    assert [found[row["date"]] for row in expected] == [row["level"] for row in expected]


FLAT = {id_: [100] * 10 for id_ in "ABC"}
FOUR = "phasing: {phases: 4}"


def test_a_member_that_is_deleted_during_the_phases_leaves_at_once(tmp_path):
    """The third phase would give 25%, 37.5% and 37.5%."""
    run = Traded(tmp_path, FLAT, [1, 0, 0], [0, 1, 1], FOUR, actions=actions(f"{DAYS[6]},C,delisting"))
    assert run.weights(6) == {"A": Fraction("0.4"), "B": Fraction("0.6")}
    assert run.weights(7) == {"B": 1}
    assert set(run.levels) == {1000}


def test_a_member_whose_listing_ends_at_the_chaining_is_not_phased_out(tmp_path):
    """The first phase would give A 37.5%, B 25% and C 37.5%."""
    run = Traded(
        tmp_path, FLAT, [1, 0, 1], [0, 1, 1], FOUR, actions=actions(f"{DAYS[5]},C,delisting,,,,,,,,{DAYS[1]}")
    )
    assert run.weights(4) == {"A": Fraction("0.6"), "B": Fraction("0.4")}


def test_a_successor_keeps_its_weight(tmp_path):
    rule = "changes: {extraordinary event: {successor: [named], count: leaver_p * leaver_q / price}}"
    ending = actions(f"{DAYS[6]},A,delisting,,,,,C")
    run = Traded(tmp_path, FLAT, [1, 0, 0], [0, 1, 0], FOUR, rule=rule, actions=ending)
    assert run.weights(7) == {"B": Fraction("0.5"), "C": Fraction("0.5")}


def test_a_formula_may_keep_an_entrant_waiting(tmp_path):
    keys = "phasing: {phases: 3, weight: if phase < phases then old_weight else new_weight}"
    run = Traded(tmp_path, FLAT, [1, 0, 0], [1, 3, 0], keys)
    assert [run.weights(day) for day in (4, 5, 6)] == [{"A": 1}] * 2 + [{"A": 0.25, "B": 0.75}]


def test_a_dividend_on_the_next_day_does_not_undo_the_cost(tmp_path):
    closes = FLAT | {"B": [100] * 5 + [90] * 5}
    run = Traded(
        tmp_path, closes, [1, 0, 0], [0, 1, 0], "cost: 1%", actions=actions(f"{DAYS[5]},B,dividend,10")
    )
    assert run.levels == [1000] * 5 + [980] * 5


def test_a_cost_on_purchases_alone(tmp_path):
    run = Traded(tmp_path, FLAT, [1, 1, 0], [1, 0, 1], "cost: if weight > current_weight then 1% else 0")
    assert run.levels[-1] == 995


def test_a_limit_on_turnover_in_the_optimiser(tmp_path):
    limit = "sum(abs(x - current_weight)) <= (if count(is_member) > 0 then 20% else 1)"
    keys = f"optimise: {{maximise: sum(x * target), subject_to: [sum(x) = 1, x >= 0, {limit}]}}"
    run = Traded(tmp_path, FLAT, [1, 0, 0], [0, 1, 0], "cost: 0")
    write_rule(tmp_path, run.rule.read_text().replace("by: target", keys))
    run.results = calc(run.rule, run.data)
    assert run.weights(4) == {"A": Fraction("0.9"), "B": Fraction("0.1")}


@pytest.mark.parametrize("delay", [0, 2])
def test_a_trigger_weights_the_members_anew_on_the_closes_at_which_it_holds(tmp_path, delay):
    """A has 60% on the sixth day, which is not above the threshold, and 2/3 on the seventh.

    From equal weights at 200, it has 62% at 330.
    """
    closes = {"A": [100] * 5 + [150, 200, 300, 300, 330], "B": [100] * 10}
    run = Traded(
        tmp_path, closes, [1, 1], [1, 1], f"trigger: {{when: highest(weight) > 60%, delay: {delay}}}"
    )
    assert [row["date"] for row in run.rows("chainings", reason="trigger")] == (
        [DAYS[8]] if delay else [DAYS[6], DAYS[9]]
    )
    assert run.weights(6 + delay)["A"] == Fraction("0.6" if delay else "0.5")
    assert run.levels[-1] == (2000 if delay else 1875) * Fraction("1.06")


def test_the_gate_finds_a_wrong_close_of_a_short_position(tmp_path):
    closes = {"A": [*range(100, 110)], "B": [*range(100, 110)], "C": [*range(100, 109), 10.9]}
    run = Traded(tmp_path, closes, [8, 5, -3], [8, 5, -3], "allow_short: true")
    done = indexsmith("run", run.rule, "--data", run.data, "--store", tmp_path / "store", "--date", DAYS[9])
    assert done.exit_code == 75
    assert any("C" in line and DAYS[9] in line for line in done.stderr.splitlines() if "warning" in line)


@pytest.fixture
def moving(tmp_path):
    closes = {
        "A": [100, 160, 161, 150, 140, 150, 160, 75, 70, 72],
        "B": [*range(50, 60)],
        "C": [*range(30, 20, -1)],
    }
    keys = "phasing: {phases: 3}, cost: 0.5%, trigger: {when: highest(weight) > 60%, delay: 1}"
    events = actions(f"{DAYS[5]},B,dividend,1", f"{DAYS[7]},A,split,,2,1")
    return Traded(
        tmp_path, closes, [1, 1, 0], [0, 1, 1], keys, rule="gate: {price_jump: 100%}", actions=events
    )


def test_day_by_day_runs_give_the_same_figures(moving, tmp_path):
    for day in DAYS:
        moving.command("run", "--store", tmp_path / "store", "--date", day)
    indexsmith("export", "--store", tmp_path / "store", "--out", tmp_path / "out")
    for table in ("levels", "chainings", "constituents"):
        assert read_rows(tmp_path / "out" / f"{table}.csv") == moving.rows(table)
    assert indexsmith("verify", "--store", tmp_path / "store").exit_code == 0


def test_live_forecast_and_explain_agree_during_the_phases(moving, tmp_path):
    ticks = "".join(f"{DAYS[6]}T09:00:30+01:00,{tick}\n" for tick in ("A,160", "B,56", "C,24"))
    last = moving.command("live", "--date", DAYS[6], stdin=ticks).splitlines()[-1]
    assert Fraction(str(json.loads(last)["level"])) == moving.levels[6]
    moving.command("forecast", "--date", DAYS[4], "--out", tmp_path / "out")
    rows = read_rows(tmp_path / "out/forecast.csv")
    assert [Fraction(row["weight"]) for row in rows] == [0, 0.5, 0.5]
    assert read_rows(tmp_path / "out/constituents.csv") == moving.rows("constituents", date=DAYS[4])[:3]
    assert "Phase 2 of 3 of the chaining of 2024-03-15" in moving.command("explain", "--date", DAYS[6])
    assert f"{float(moving.weights(5)['A']):.10f}" in moving.command(
        "explain", "--date", DAYS[6], "--id", "A"
    )


@pytest.mark.parametrize(
    ("weights", "keys", "error", "message"),
    [
        ([2, -1, 0], "cost: 0", DataError, "allow_short: true"),
        ([1, -1, 0], "allow_short: true", DataError, "total 0"),
        ([0, 1, 0], "cost: 50%", DataError, "would cost 100%"),
        ([0, 1, 0], "phasing: {phases: 2, weight: 0}", DataError, "phase 1 of 2 leaves no weight"),
        ([1, 1, 1], "allow_short: true, caps: [{each: id, limit: 50%}]", RuleError, "caps do not apply"),
        ([1, 1, 1], "phasing: {phases: 2.5}", RuleError, "must be a whole number"),
        ([1, 1, 1], "trigger: {delay: 1}", RuleError, "needs `when`"),
    ],
)
def test_what_cannot_be_traded(tmp_path, weights, keys, error, message):
    with pytest.raises(error, match=message):
        Traded(tmp_path, FLAT, [1, 0, 0], weights, keys)
