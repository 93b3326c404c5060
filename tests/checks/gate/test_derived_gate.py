"""The gate of derived indices, on synthetic series and on the real DAX and its interest rates."""

import random
from decimal import Decimal

import pytest

from indexsmith import list_held, run
from support.running import write_rule, write_tables
from support.twenty import DAY, DAYS, EVE, NEXT, Twenty

XETRA = [day for day in DAYS if day <= "2024-03-28"]


def series():
    rng = random.Random(1)
    return {
        "DAX": {day: round(16_000 * (1 + rng.gauss(0, 0.005)), 2) for day in XETRA},
        "ESTR": {day: round(3.9 + rng.gauss(0, 0.005), 3) for day in XETRA},
    }


def publish(folder, rule, values, day=XETRA[-1], start=XETRA[0], **tables):
    rows = [{"date": d, "id": id_, "value": value} for id_, by in values.items() for d, value in by.items()]
    data = write_tables(folder / "data", series=rows, **tables)
    return run(rule, data, folder / "store.db", day, variant="tr-eur", start=start, level=1000).series[-1]


@pytest.mark.parametrize(
    ("name", "change", "kind"),
    [
        ("DAX", lambda value, before: value / 100, "series_jump"),
        ("DAX", lambda value, before: value * 1.25, "series_jump"),
        ("DAX", lambda value, before: before, "stale_series"),
        ("ESTR", lambda value, before: value * 100, "series_jump"),
        ("ESTR", lambda value, before: value / 100, "series_jump"),
        ("ESTR", lambda value, before: -value, "series_jump"),
        ("DAX", lambda value, before: before * 0.88, None),
        ("ESTR", lambda value, before: value + 0.75, None),
        ("ESTR", lambda value, before: before, None),
    ],
)
def test_an_input_that_jumps_or_repeats(tmp_path, name, change, kind):
    values = series()
    values[name][DAY] = change(values[name][DAY], values[name][EVE])
    report = publish(tmp_path, "levdax-x2", values, DAY)
    assert [(str(each.date), each.kind, each.id) for each in report.held] == [(DAY, kind, name)] * bool(kind)
    for each in report.held:
        assert (
            (tmp_path / "data/series.csv").read_text().splitlines()[each.line - 1].startswith(f"{DAY},{name}")
        )


def test_a_repeated_value_of_an_input_that_hardly_moves_is_published(tmp_path):
    values = series()
    values["DAX"] = {day: 16_000 + number / 100 for number, day in enumerate(XETRA)}
    values["DAX"][DAY] = values["DAX"][EVE]
    assert publish(tmp_path, "levdax-x2", values).status == "published"


def test_the_level_without_the_jump_is_that_of_an_unchanged_input(tmp_path):
    values = series()
    values["DAX"][DAY] /= 100
    report = publish(tmp_path, "levdax-x2", values)
    interest = (Decimal(str(values["ESTR"][EVE])) + Decimal("0.085")) / 100 / 360
    assert abs(report.held[0].level_without - report.level * (1 - interest)) <= Decimal("0.01")


def test_a_fixing_that_arrives_a_day_late_is_judged_when_it_comes(tmp_path):
    values = series()
    late = {"DAX": values["DAX"], "ESTR": {day: rate for day, rate in values["ESTR"].items() if day < DAY}}
    assert publish(tmp_path, "levdax-x2", late, DAY).status == "published"
    late["ESTR"][DAY] = 390
    assert [(str(each.date), each.id) for each in publish(tmp_path, "levdax-x2", late, NEXT).held] == [
        (NEXT, "ESTR")
    ]


@pytest.mark.parametrize(("price", "is_held"), [(5000, True), (0.5, True), (500, True), (70, False)])
def test_the_price_of_the_option_that_is_held(tmp_path, price, is_held):
    days = [day for day in XETRA if day >= "2024-03-18"]
    option = {"underlying": "DAX", "type": "call", "expiry": "2024-04-19", "strike": 16_500}
    options = [{"date": day, **option, "price": price if day == DAY else 50} for day in days]
    report = publish(tmp_path, "daxplus-covered-call", series(), DAY, days[0], options=options)
    assert [(each.kind, each.line) for each in report.held] == [
        ("option_jump", days.index(DAY) + 2)
    ] * is_held


def test_dividend_points_are_held_for_a_dividend_that_their_price_index_ignores(tmp_path):
    market = Twenty(tmp_path).act("MID", "dividend", amount=25).act("OUT", "dividend", EVE, amount=25)
    market.rule.write_text(market.rule.read_text().replace("tr-eur: {}, ", ""))
    points = """
        id: points
        extends: blocks/dividend-points
        calendar: weekdays
        base: {date: 2024-01-02, level: 0}
        variants: {tr-eur: {}}
        inputs: {DP: {index: twenty, variant: pr-eur, measure: sum(paid("dividend") * q * ff) / K}}
        """
    report = run([market.rule, write_rule(tmp_path, points, "points")], market.deliver(), market.store, NEXT)
    assert {each.index: str(each.date) for each in report.series} == {"twenty": NEXT, "points": EVE}
    assert [(each.index, str(each.date), each.id) for each in list_held(market.store)] == [
        ("points", DAY, "MID")
    ]
