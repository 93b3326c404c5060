"""Every way to a level gives the same one."""

from datetime import datetime, time
from fractions import Fraction
from functools import partial
from zoneinfo import ZoneInfo

from indexsmith import approve, explain, export, publish_live, run, verify
from support.drawn.markets import DAYS, market_for, some_end, up_to
from support.drawn.plain import PlainIndex
from support.drawn.rules import DrawnRule
from support.running import read_rows


def test_a_plain_calculation_in_fractions_gives_the_same_levels(rng, files):
    rule = DrawnRule.draw(rng, plain=True)
    tables, last = market_for(rule, rng), some_end(rng)
    rows = files.calc(rule, up_to(tables, last), ["levels"])["levels"]
    plain = PlainIndex(rule, tables).levels(last)
    assert {row["date"]: Fraction(row["level"]) for row in rows} == {str(day): plain[day] for day in plain}


def test_daily_runs_publish_what_calc_gives(rng, files):
    """Each run has only the data up to its day. Four evenings in a row stand among longer steps."""
    rule = DrawnRule.draw(rng)
    tables = market_for(rule, rng)
    store, first = files.folder / "store.db", rng.randrange(len(DAYS) - 4)
    for day in sorted({*DAYS[first : first + 4], rng.choice(DAYS), DAYS[-1]}):
        evening = partial(run, files.rule(rule), files.data(up_to(tables, day)), store, day, final=True)
        while (report := evening()).series[0].held:
            approve("drawn", store, DAYS[0], "operations", "The market is drawn at random.", to=day)
        report.check()
    whole, stored = files.calc(rule, tables), export(store)
    assert {name: read_rows(stored.csv(name)) for name in whole} == whole
    assert verify(store).levels == len(DAYS)


def test_the_last_live_level_and_the_explanation_are_the_close(rng, files):
    rule = DrawnRule.draw(rng)
    tables = market_for(rule, rng)
    ex_dates = [row["ex_date"] for row in tables["actions"] if row["ex_date"] in DAYS]
    day = rng.choice([*ex_dates, *DAYS[1::4]])
    close = files.calc(rule, tables)["levels"][DAYS.index(day)]["level"]
    path, data = files.rule(rule), files.data(tables)
    noon = datetime.combine(day, time(12), ZoneInfo("Europe/Berlin")).isoformat()
    ticks = [f"{noon},{row['id']},{row['close']}" for row in tables["prices"] if row["date"] == day]
    ticks += [f"{noon},EUR/{row['currency']},{row['rate']}" for row in tables["fx"] if row["date"] == day]
    *_, last = publish_live(path, data, day, ticks, warn=lambda fault: None)
    assert str(last.level) == close
    assert explain(path, day, data=data).find(rule.variant).value == close
    member = rng.choice(tables["instruments"])["id"]
    assert explain(path, day, data=data, id=member).find(member).value.startswith(("in", "out"))
