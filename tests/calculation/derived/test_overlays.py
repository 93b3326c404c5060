"""Hedges, futures rolls and decrements against plain fractions. All data is synthetic."""

from datetime import date
from fractions import Fraction as F
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith.api.explaining import explain
from support.derived import calculated, cents, series, weekdays
from support.live import feed, live
from support.running import indexsmith, read_rows, write_rule, write_tables

DAYS = weekdays("2024-01-31", "2024-04-03")
MONTH_ENDS = ["2024-01-31", "2024-02-29", "2024-03-29", "2024-04-30"]
HOURS = 'intraday: {every: 1 minute, from: "09:00", to: "09:02", zone: Europe/Berlin}\n'
SEEDS = st.integers(0, 10**6)


def rule(folder, block, more, first=DAYS[0], variant="tr-eur", name="own"):
    head = f"id: {name}\nextends: blocks/{block}\ncalendar: weekdays\nbase: {{date: {first}, level: 1000}}\n"
    return write_rule(folder, f"{head}variants: {{{variant}: {{}}}}\n{more}", name)


def levels_of(folder, path, **tables):
    result = indexsmith(
        "calc", path, "--data", write_tables(folder / "data", **tables), "--out", folder / "out"
    )
    assert result.exit_code == 0, result.stderr
    return {row["date"]: row["level"] for row in read_rows(folder / "out/levels.csv", index="own")}


def walk(random, start, days=DAYS, places=4):
    """Exact decimals that move by up to 1% a day."""
    values, value = {}, F(start)
    for day in days:
        values[day] = value = round(
            value * F(random.choice([*range(990, 1000), *range(1001, 1011)]), 1000), places
        )
    return values


def floats(values):
    return {day: float(value) for day, value in values.items()}


def days_between(first, last):
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


@settings(max_examples=8)
@given(SEEDS, st.sampled_from([0, 50, 9000]), st.sampled_from([0, 5]))
def test_a_decrement_equals_a_plain_loop(tmp_path_factory, seed, points, percent):
    folder, closes = tmp_path_factory.mktemp("decrement"), walk(Random(seed), 500)
    level, expected = F(1000), {DAYS[0]: "1000.00"}
    for before, day in pairwise(DAYS):
        years = F(days_between(before, day), 365)
        level = max(level * (closes[day] / closes[before] - F(percent, 100) * years) - points * years, 0)
        expected[day] = cents(level)
    text = f"inputs: {{U: {{series: X}}}}\nparameters: {{points: {points}, percent: {percent}%}}"
    assert levels_of(folder, rule(folder, "decrement", text), series=series(X=floats(closes))) == expected


class World:
    """A parent of one share of each of some listings, with spot and forward rates for one euro."""

    def __init__(self, seed, listings):
        random, self.listings = Random(seed), dict(enumerate(listings))
        self.spot = {name: walk(random, start) for name, start in {"USD": 1, "JPY": 160, "GBP": 1}.items()}
        self.forward = {
            name: {day: rate + F(random.randint(-30, 30), 10**4) for day, rate in rates.items()}
            for name, rates in self.spot.items()
        }
        self.spot["EUR"] = self.forward["EUR"] = dict.fromkeys(DAYS, F(1))
        scale = {"JPY": 16000, "GBX": 10000}
        self.closes = {n: walk(random, scale.get(name, 100)) for n, name in self.listings.items()}

    def tables(self, last=DAYS[-1]):
        def rows(rates, **more):
            dated = ((name, day, rate) for name in rates for day, rate in rates[name].items())
            return [
                {"date": day, "currency": name, "rate": float(rate), **more}
                for name, day, rate in dated
                if name != "EUR" and day <= last
            ]

        return {
            "instruments": [
                {"id": f"S{n}", "name": "x", "currency": name, "shares": 1, "free_float": 1}
                for n, name in self.listings.items()
            ],
            "prices": [
                {"date": day, "id": f"S{n}", "close": float(close)}
                for n, closes in self.closes.items()
                for day, close in closes.items()
                if day <= last
            ],
            "fx": rows(self.spot),
            "forwards": rows(self.forward, tenor="1M"),
        }

    def values(self, day, own):
        """The value held in each currency, in the currency `own`."""
        values = {}
        for n, listing in self.listings.items():
            name, parts = ("GBP", 100) if listing == "GBX" else (listing, 1)
            value = self.closes[n][day] / parts / self.spot[name][day] * self.spot[own][day]
            values[name] = values.get(name, 0) + value
        return values

    def hedged(self, parent, own, ratio):
        def cross(rates, name, day):
            return rates[name][day] / rates[own][day]

        levels = {DAYS[0]: F(1000)}
        for day in DAYS[1:]:
            start, end = (
                max(each for each in MONTH_ENDS if each < day),
                min(e for e in MONTH_ENDS if e >= day),
            )
            values, gain = self.values(start, own), 0
            for name, value in values.items():
                spot, forward = cross(self.spot, name, day), cross(self.forward, name, day)
                marked = spot + (forward - spot) * F(days_between(day, end), days_between(start, end))
                sold = 1 / cross(self.forward, name, start) - 1 / marked
                gain += value / sum(values.values()) * cross(self.spot, name, start) * sold
            levels[day] = levels[start] * (parent[day] / parent[start] + ratio * gain)
        return {day: cents(level) for day, level in levels.items()}


def hedge(folder, more="", variant="tr-eur"):
    weighting = "weighting: {by: market_value, count: shares}\n"
    rule(folder, "divisor", weighting + HOURS, variant=variant, name="parent")
    inputs = "inputs: {U: {index: parent}, W: {index: parent, per: currency}}\n"
    return rule(folder, "currency-hedge", inputs + HOURS + more, variant=variant)


@settings(max_examples=8)
@given(
    SEEDS,
    st.lists(st.sampled_from(["EUR", "USD", "JPY", "GBP", "GBX"]), min_size=1, max_size=6),
    st.sampled_from(["EUR", "USD"]),
    st.sampled_from([100, 60]),
)
def test_a_hedge_by_the_parent_s_weights_equals_a_plain_loop(tmp_path_factory, seed, listings, own, ratio):
    folder, world = tmp_path_factory.mktemp("hedge"), World(seed, listings)
    path = hedge(folder, f"parameters: {{hedge_ratio: {ratio}%}}", f"tr-{own.lower()}")
    levels = levels_of(folder, path, **world.tables())
    parent = {row["date"]: F(row["level"]) for row in read_rows(folder / "out/levels.csv", index="parent")}
    assert levels == world.hedged(parent, own, F(ratio, 100))


def published(folder, path, days, tables_until):
    """The levels after a `run` on each of some days, once `verify` has agreed with them."""
    store = ("--store", folder / "store.db")
    for day in days:
        result = indexsmith(
            "run", path, "--data", write_tables(folder / "daily", **tables_until(day)), *store, "--date", day
        )
        assert result.exit_code == 0, result.stderr
    assert indexsmith("verify", *store).exit_code == 0
    assert indexsmith("export", *store, "--out", folder / "export").exit_code == 0
    return {row["date"]: row["level"] for row in read_rows(folder / "export/levels.csv", index="own")}


def test_a_hedge_is_the_same_in_calc_run_live_and_explain(tmp_path):
    world, path, day = World(1, ["EUR", "USD", "JPY"]), hedge(tmp_path), "2024-03-04"
    levels = levels_of(tmp_path, path, **world.tables(day))
    assert published(tmp_path, path, ["2024-02-28", "2024-02-29", "2024-03-01", day], world.tables) == levels
    ticks = [f"S{n},{float(closes[day])}" for n, closes in world.closes.items()]
    for name in ("USD", "JPY"):
        ticks += [f"{name},{float(world.spot[name][day])}", f"{name}:1M,{float(world.forward[name][day])}"]
    result = live(path, tmp_path / "data", day, feed(day, *(f"09:00:30,{tick}" for tick in ticks)))
    assert (result.rows[-1]["index"], result.at["09:02:00"], result.stderr) == ("own", (levels[day], "A"), "")
    text = str(explain(path, day, data=tmp_path / "data"))
    assert all(words in text for words in (levels[day], "JPY", "Its weight is", "forward_rate"))


def test_a_hedge_waits_for_the_day_s_forward_rates(tmp_path):
    world, path, store = World(1, ["USD"]), hedge(tmp_path), tmp_path / "store.db"
    data = write_tables(
        tmp_path / "data", **world.tables(DAYS[2]) | {"forwards": world.tables(DAYS[1])["forwards"]}
    )
    result = indexsmith("run", path, "--data", data, "--store", store, "--date", DAYS[2])
    assert result.exit_code == 75
    assert f"the 1M forward rate of USD has no value on {DAYS[2]}" in result.stderr


def test_the_published_example_of_a_hedge(tmp_path, shared):
    folder = shared / "methods/hedge-by-currency-weights"
    rows, names = read_rows(folder / "inputs.csv"), ("usd", "jpy")

    def rates(kind, **more):
        return [
            {"date": r["date"], "currency": n.upper(), "rate": r[f"{n}_{kind}"], **more}
            for r in rows
            for n in names
        ]

    text = "inputs: {U: {series: P, max_age: 20 days}, W: {weights: P}}\nparameters: {rate_max_age: 20 days}"
    path = rule(tmp_path, "currency-hedge", text)
    weights = "date,name,group,weight\n2024-01-31,P,USD,0.5\n2024-01-31,P,JPY,0.3\n2024-01-31,P,EUR,0.2"
    parent = series(P={row["date"]: row["parent"] for row in rows})
    levels = levels_of(
        tmp_path,
        path,
        series=parent,
        group_weights=weights,
        fx=rates("spot"),
        forwards=rates("forward", tenor="1M"),
    )
    expected = {row["date"]: row["level"] for row in read_rows(folder / "expected.csv")}
    assert {day: levels[day] for day in expected} == expected


def roll(folder, days, before, first=DAYS[0]):
    text = "inputs: {chain: {futures: F}}\n"
    text += f"parameters: {{roll_days: {days}, days_before_expiry: {before}}}\n"
    return rule(folder, "futures-roll", text + HOURS, first)


def test_the_published_example_of_a_futures_roll(tmp_path, shared):
    folder, chain = shared / "methods/futures-roll", "chain,id,expiry\nF,FH24,2024-03-15\nF,FM24,2024-06-21"
    path = roll(tmp_path, 3, 2, "2024-03-04")
    levels = levels_of(tmp_path, path, futures=chain, series=read_rows(folder / "settlements.csv"))
    assert levels == {row["date"]: row["level"] for row in read_rows(folder / "expected.csv")}
    assert [row["date"][8:] for row in read_rows(tmp_path / "out/events.csv", event="roll")] == [
        "11",
        "12",
        "13",
    ]


EXPIRIES = {"G": "2024-02-16", "H": "2024-03-15", "J": "2024-04-19"}
CHAIN = [{"chain": "F", "id": id_, "expiry": expiry} for id_, expiry in reversed(EXPIRIES.items())]


def settlements(seed):
    random = Random(seed)
    return {id_: walk(random, 5000, [day for day in DAYS if day <= end], 1) for id_, end in EXPIRIES.items()}


@settings(max_examples=10)
@given(SEEDS, st.integers(1, 5), st.integers(0, 4))
def test_a_futures_roll_equals_a_plain_loop(tmp_path_factory, seed, days, before):
    folder, prices = tmp_path_factory.mktemp("roll"), settlements(seed)
    steps = {
        DAYS[DAYS.index(EXPIRIES[old]) - before - n]: (old, new)
        for old, new in ("GH", "HJ")
        for n in range(days)
    }
    held, level, expected = {"G": F(1), "H": 0, "J": 0}, F(1000), {DAYS[0]: "1000.00"}
    for last, day in pairwise(DAYS):
        level *= sum(weight * prices[id_][day] / prices[id_][last] for id_, weight in held.items() if weight)
        expected[day] = cents(level)
        if day in steps:
            held[steps[day][0]] -= F(1, days)
            held[steps[day][1]] += F(1, days)
    table = series(**{id_: floats(values) for id_, values in prices.items()})
    assert levels_of(folder, roll(folder, days, before), futures=CHAIN, series=table) == expected


def test_a_futures_roll_is_the_same_in_calc_run_and_live(tmp_path):
    prices, path, day = settlements(1), roll(tmp_path, 3, 1), "2024-02-15"

    def tables(last):
        rows = series(**{id_: floats(values) for id_, values in prices.items()})
        return {"futures": CHAIN, "series": [row for row in rows if row["date"] <= last]}

    levels = levels_of(tmp_path, path, **tables(day))
    assert published(tmp_path, path, ["2024-02-13", "2024-02-14", day], tables) == levels
    late = indexsmith(
        "run", path, "--data", tmp_path / "daily", "--store", tmp_path / "store.db", "--date", "2024-02-16"
    )
    assert late.exit_code == 75
    ticks = feed(day, *(f"09:00:30,{id_},{float(prices[id_][day])}" for id_ in "GH"))
    assert live(path, tmp_path / "data", day, ticks).at["09:02:00"] == (levels[day], "A")


@pytest.mark.parametrize(
    ("chain", "more", "words"),
    [
        (CHAIN[2:], [], "the chain F has fewer than 2 contracts with an expiry on or after 2024-02-15"),
        ([*CHAIN, {"chain": "F", "id": "G", "expiry": "2024-02-20"}], [], "futures.csv:5"),
        (CHAIN, [{"date": DAYS[1], "id": "G", "value": 1}], "series.csv"),
    ],
)
def test_a_faulty_chain_is_an_error(tmp_path, chain, more, words):
    table = series(**{id_: floats(values) for id_, values in settlements(1).items()}) + more
    result = calculated(tmp_path, roll(tmp_path, 1, 1), DAYS[0], 1000, futures=chain, series=table)
    assert (result.failed, words in result.stderr) == (True, True), result.stderr


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("inputs: {U: {series: X}, W: {index: dax, per: curency}}", "Did you mean `currency`?"),
        ("inputs: {U: {series: X}, W: {series: Y}}", "must be a set of weights"),
        ("inputs: {U: {series: X}}", "the input `W` is either"),
        (
            "inputs: {U: {series: X}, W: {weights: Y}}\nlevel: {formula: S}",
            "`group` has no value in the level",
        ),
    ],
)
def test_a_faulty_hedge_is_found_without_data(tmp_path, more, words):
    result = indexsmith("check", rule(tmp_path, "currency-hedge", more))
    assert (result.exit_code, words in result.stderr) == (1, True), result.stderr


def test_a_rule_keeps_its_own_meaning_of_group(tmp_path):
    text = "inputs: {U: {series: X}, W: {weights: Y}}\nstate: {group: {start: 3}}\n"
    text += "level: {formula: 'weighted_sum(W, group)'}"
    tables = {
        "series": series(X=dict.fromkeys(DAYS[:2], 1)),
        "group_weights": f"date,name,group,weight\n{DAYS[0]},Y,A,2",
    }
    assert levels_of(tmp_path, rule(tmp_path, "overlay", text), **tables)[DAYS[1]] == "6.00"


def test_weights_in_percent_are_reported(tmp_path):
    path = rule(tmp_path, "overlay", "inputs: {U: {series: X}, W: {weights: Y}}\nstate: {W_T: {start: W}}")
    weights = f"date,name,group,weight\n{DAYS[0]},Y,A,60\n{DAYS[0]},Y,B,40"
    result = calculated(tmp_path, path, DAYS[0], 1, series=series(X={DAYS[0]: 1}), group_weights=weights)
    assert "group_weights.csv:2" in result.stderr
    assert "add up to about 100" in result.stderr
