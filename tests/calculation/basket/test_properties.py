"""What holds on any market. Each is drawn from a seed, with prices that move by their actions only."""

import random
import tempfile
from decimal import Decimal
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith import calc, trading_days
from indexsmith.calculation.tables import HEADERS
from support.running import read_rows, write_rule, write_tables

DAYS = [day.isoformat() for day in trading_days("xetra", "2024-03-01", "2024-06-28")]
RULE = """
id: drawn
extends: capped-all-share
base: {date: 2024-03-01, level: 1000}
variants: {tr-eur: {}}
parameters: {limit_distributions: {value: true}, round_rights: {value: false}}
weighting: {caps: [{each: company, limit: 20%}]}
"""
seeds = st.integers(0, 10**6)
few = settings(max_examples=12)


def draw(seed, volatility):
    rng = random.Random(seed)
    ids = [f"S{n}" for n in range(rng.randint(7, 12))]
    tables = {"instruments": [], "reference": [], "prices": [], "actions": []}
    for number, id_ in enumerate(ids):
        company = ids[number - 1] if number == 1 else id_
        tables["instruments"].append({"id": id_, "name": "Synthetic", "currency": "EUR", "company": company})
        for day in (DAYS[0], rng.choice(DAYS[1:])):
            shares, free_float = int(10 ** rng.uniform(7, 9.5)), rng.randint(20, 100) / 100
            tables["reference"].append({"date": day, "id": id_, "shares": shares, "free_float": free_float})
        price = rng.uniform(20, 200)
        for day in DAYS:
            if day != DAYS[0] and rng.random() < 0.08:
                price = act(rng, tables["actions"], {"ex_date": day, "id": id_}, round(price, 8))
            price *= 1 + rng.gauss(0, volatility)
            if day == DAYS[0] or number == 0 or rng.random() < 0.9:
                tables["prices"].append({"date": day, "id": id_, "close": f"{price:.8f}"})
    return tables


def act(rng, rows, key, price):
    """Add some actions of one day, and return the price after them."""
    markdown, ratio, cost = 0, 1, None
    for kind in rng.sample(["dividend", "special_dividend", "split", "rights", "factor"], rng.randint(1, 2)):
        if kind.endswith("dividend"):
            markdown += (amount := round(price * rng.uniform(0.01, 0.15), 4))
            rows.append({**key, "type": kind, "amount": amount})
        elif kind == "rights":
            cost = round(price * 0.6, 4)
            rows.append({**key, "type": kind, "new_shares": 1, "old_shares": 3, "price": cost})
        elif kind == "split":
            ratio *= (new := rng.choice([2, 3, 5])) / 3
            rows.append({**key, "type": kind, "new_shares": new, "old_shares": 3})
        else:
            ratio *= 1.2
            rows.append({**key, "type": kind, "amount": 1.2})
    price -= markdown  # the new shares do not get the dividends of their own ex-date
    return (price if cost is None else (3 * price + cost) / 4) / ratio


def outputs(tables):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        results = calc(write_rule(folder, RULE), write_tables(folder / "data", **tables))
    return {table: read_rows(results.csv(table)) for table in HEADERS}


@few
@given(seeds)
def test_no_action_or_chaining_moves_the_level(seed):
    levels = [Decimal(row["level"]) for row in outputs(draw(seed, 0))["levels"]]
    assert len(levels) == len(DAYS)
    assert all(abs(level - 1000) <= Decimal("0.01") for level in levels)


@few
@given(seeds)
def test_no_cap_is_exceeded_beyond_flooring(seed):
    tables = draw(seed, 0.02)
    company = {row["id"]: row["company"] for row in tables["instruments"]}
    found = outputs(tables)
    for day in ("2024-03-01", "2024-03-15", "2024-06-21"):
        members = [row for row in found["constituents"] if row["date"] == day][: len(company)]
        weights = dict.fromkeys(company.values(), Decimal(0))
        for row in members:
            weights[company[row["id"]]] += Decimal(row["weight"])
        one_share_each = sum(Decimal(row["weight"]) / Decimal(row["shares"]) for row in members)
        assert max(weights.values()) <= Decimal("0.2") + one_share_each
        assert abs(sum(weights.values()) - 1) < Decimal("1e-9")


@few
@given(seeds)
def test_the_order_of_rows_does_not_matter(seed):
    tables = draw(seed, 0.02)
    assert outputs(
        {name: random.Random(seed).sample(rows, len(rows)) for name, rows in tables.items()}
    ) == outputs(tables)


@few
@given(seeds, st.sampled_from(DAYS[20:]))
def test_removing_later_data_changes_no_earlier_figure(seed, last):
    tables = draw(seed, 0.02)
    whole = outputs(tables)
    part = outputs(
        {n: [r for r in rows if r.get("date", r.get("ex_date", "")) <= last] for n, rows in tables.items()}
    )
    assert part["levels"][-1]["date"] == last
    assert part == {table: rows[: len(part[table])] for table, rows in whole.items()}
