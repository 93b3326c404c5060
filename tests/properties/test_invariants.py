"""What holds for every rule on every market."""

from decimal import Decimal

import pytest

from support.drawn.markets import DAYS, market_for, some_end, up_to
from support.drawn.rules import DrawnRule
from support.drawn.transformations import in_other_unit, renamed_and_shuffled, with_more_shares

ROUNDING = Decimal("0.02")
"""A chaining from a level of two places moves it by up to half a cent, and so does publishing it."""


def weights(tables):
    return {(row["date"], row["id"]): float(row["weight"]) for row in tables["constituents"]}


def assert_alike_but_for_rounding(ours, theirs):
    allowed = Decimal("0.01") * (len(ours["chainings"]) + 1)
    for one, other in zip(ours["levels"], theirs["levels"], strict=True):
        assert abs(Decimal(one["level"]) - Decimal(other["level"])) <= allowed, one["date"]
    assert weights(ours) == pytest.approx(weights(theirs), abs=1e-5)


def test_prices_that_move_only_by_their_actions_leave_a_performance_index_still(rng, files):
    rule = DrawnRule.draw(rng, returns=["tr"], rounds_rights=False)
    tables, last = market_for(rule, rng, still=True), some_end(rng)
    levels = files.calc(rule, up_to(tables, last), ["levels"])["levels"]
    assert len(levels) == DAYS.index(last) + 1
    assert [row for row in levels if abs(Decimal(row["level"]) - 1000) > ROUNDING] == []


@pytest.mark.parametrize("free_shares", [False, True], ids=["split", "bonus issue"])
def test_more_shares_at_a_lower_price_change_no_level_and_no_weight(rng, files, free_shares):
    rule = DrawnRule.draw(rng, rounds_rights=False)
    tables = market_for(rule, rng)
    changed = with_more_shares(tables, rng, free_shares=free_shares)
    assert_alike_but_for_rounding(files.calc(rule, tables), files.calc(rule, changed))


def test_the_unit_of_a_listing_changes_no_level_and_no_weight(rng, files):
    rule = DrawnRule.draw(rng, rounds_rights=False)
    tables = market_for(rule, rng)
    assert_alike_but_for_rounding(files.calc(rule, tables), files.calc(rule, in_other_unit(tables)))


def test_other_ids_and_another_order_of_rows_change_nothing(rng, files):
    rule = DrawnRule.draw(rng)
    tables = market_for(rule, rng)
    renamed, old_id = renamed_and_shuffled(tables, rng)

    def rows(table):
        return sorted([old_id.get(cell, cell) for cell in row.values()] for row in table)

    ours, theirs = files.calc(rule, tables), files.calc(rule, renamed)
    assert {name: rows(ours[name]) for name in ours} == {name: rows(theirs[name]) for name in theirs}


def test_removing_later_data_changes_no_earlier_figure(rng, files):
    rule = DrawnRule.draw(rng)
    tables, last = market_for(rule, rng), rng.choice(DAYS[1:])
    whole, part = files.calc(rule, tables), files.calc(rule, up_to(tables, last))
    assert part["levels"][-1]["date"] == last.isoformat()
    assert part == {name: rows[: len(part[name])] for name, rows in whole.items()}
