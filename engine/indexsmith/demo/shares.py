"""The history of each share: closes, volumes and counts that agree with its corporate actions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
from numpy.random import Generator

from indexsmith.days import Day, iso, month_start, to_day
from indexsmith.demo import scripted_events
from indexsmith.demo.companies import Company, companies
from indexsmith.demo.economy import LOW, Economy, wander
from indexsmith.demo.scripted_events import ScriptedAction
from indexsmith.demo.timeline import DAYS, ELAPSED, YEARS, open_on, row_of
from indexsmith.exact import Floats, Ints

NOTICE = 35
"""The days between the announcement of an action and its ex-date."""

_PLACES = {"IDR": 0, "JPY": 0, "KRW": 0, "GBX": 1}
_SPLIT_ABOVE = 250
"""The price in euros beyond which a company splits its shares."""

_COLLAPSE = 60
"""The weekdays before an insolvency in which a share loses most of its value."""

_EXITS = {each.id: each for each in scripted_events.EXITS}


@dataclass(eq=False)
class Share:
    """The arrays have a value for each weekday, although the share trades only on `rows`."""

    company: Company
    rows: Ints
    value: Floats
    """What one share of the first day has become, with all that it paid reinvested."""
    scale: Floats = field(default_factory=lambda: np.ones(len(DAYS)))
    """The close over `value`. It steps on each ex-date."""
    count: Floats = field(default_factory=lambda: np.ones(len(DAYS)))
    dividends: list[ScriptedAction] = field(default_factory=list)
    """The yearly dividends as planned, with those that are cancelled later."""
    actions: list[dict[str, Any]] = field(default_factory=list)

    @property
    def places(self) -> int:
        return _PLACES.get(self.company.currency, 2)

    def closes(self, rows: Ints) -> Floats:
        return np.round(self.value[rows] * self.scale[rows], self.places)

    def close_before(self, row: int) -> float:
        before = self.rows[self.rows.searchsorted(row) - 1]
        return round(float(self.value[before] * self.scale[before]), self.places)

    def trading_day(self, day: Day) -> Day | None:
        """The first from `day` on; None unless the share has a close before it."""
        position = self.rows.searchsorted(row_of(day))
        return int(DAYS[self.rows[position]]) if 0 < position < len(self.rows) else None


def simulate_shares(random: Generator, economy: Economy) -> dict[str, Share]:
    shares = {share.company.id: share for share in _untouched(random, economy)}
    for share in shares.values():
        share.dividends = list(_planned_dividends(random, share))
        _live_through(share, shares, economy)
    return shares


def _untouched(random: Generator, economy: Economy) -> Iterator[Share]:
    """Each share before any action: it follows the market, its country and a walk of its own."""
    low, countries = row_of(LOW), sorted({company.country for company in companies()})
    market = np.log(economy.price / economy.price[low])
    cycle = market - np.polyval(np.polyfit(ELAPSED, market, 1), ELAPSED)
    abroad = dict(zip(countries, wander(random, len(countries), 0.12, 0.15).T, strict=True))
    for company, own in zip(companies(), wander(random, len(companies()), 0.19, 0.22).T, strict=True):
        path = market + own + random.uniform(-0.2, 0.2) * cycle
        if company.country != "DE":
            path += abroad[company.country] - 0.3 * (cycle - cycle[low])
        first, end = row_of(company.listed), len(DAYS)
        if leaving := _EXITS.get(company.id):
            end = row_of(leaving.day) + leaving.lingers
            if leaving.type == "insolvency":
                path -= np.interp(np.arange(len(DAYS)), [end - _COLLAPSE, end], [0, 1.6])
        per_euro, price = economy.per_euro(company.currency, low), random.uniform(15, 60)
        earned = -np.log1p(-company.dividend_yield) * (ELAPSED - ELAPSED[first])
        rows = first + np.flatnonzero(open_on(company.exchange)[first:end])
        share = Share(company, rows, price * per_euro * np.exp(path + earned))
        share.count *= company.size * 1e9 / price
        yield share


def _planned_dividends(random: Generator, share: Share) -> Iterator[ScriptedAction]:
    company = share.company
    for year, luck in zip(YEARS, random.uniform(0.8, 1.2, len(YEARS)).tolist(), strict=True):
        lean = year == scripted_events.LEAN_YEAR and company.id in scripted_events.LEAN_COMPANIES
        if not lean and (day := share.trading_day(month_start(year, 1) + company.dividend_day)):
            yield ScriptedAction(iso(day), company.id, "dividend", company.dividend_yield * luck)


def cancelled_on(dividend: ScriptedAction) -> Day | None:
    notice = scripted_events.CANCELLATIONS.get((dividend.id, int(dividend.day[:4])))
    return None if notice is None else to_day(dividend.day) - notice


def _live_through(share: Share, shares: dict[str, Share], economy: Economy) -> None:
    """Carry out a share's actions in order, each on the close that those before it have left."""
    company = share.company
    acts = [act for act in scripted_events.ACTS if act.id == company.id]
    for dividend in share.dividends:
        if day := cancelled_on(dividend):
            share.actions.append(_row(dividend.day, company.id, "dividend_cancelled", announced=iso(day)))
        else:
            acts.append(dividend)
    for day_text, of_day in groupby(sorted(acts, key=lambda act: act.day), lambda act: act.day):
        row, together = row_of(day_text), list(of_day)
        close, markdown, ratio = share.close_before(row), 0.0, 1.0
        if len(together) == 1 and close > _SPLIT_ABOVE * economy.per_euro(company.currency, row):
            together.append(ScriptedAction(day_text, company.id, "split", new_shares=4, old_shares=1))
        for act in together:
            terms, taken, divided = _terms(act, close, share, shares, economy)
            share.actions.append(_row(act.day, act.id, act.type, **terms))
            markdown, ratio = markdown + taken, ratio * divided
        share.scale[row:] *= (1 - markdown / close) / ratio
    if leaving := _EXITS.get(company.id):
        sudden = {"announced": leaving.day} if leaving.type == "insolvency" else {}
        share.actions.append(_row(leaving.day, company.id, leaving.type, new_id=leaving.new_id, **sudden))


def _row(day: str, id_: str, type_: str, **terms: Any) -> dict[str, Any]:
    return {"ex_date": day, "id": id_, "type": type_, "announced": iso(to_day(day) - NOTICE), **terms}


def _terms(
    act: ScriptedAction, close: float, share: Share, shares: dict[str, Share], economy: Economy
) -> tuple[dict[str, Any], float, float]:
    """An action's columns, what it takes from the price, and what it then divides the price by."""
    row, money = row_of(act.day), round(act.part * close, 2)
    if act.type == "factor":
        return {"amount": act.part}, 0, act.part
    if act.new_shares is None or act.old_shares is None:
        if act.currency:
            rate = economy.per_euro(act.currency, row - 1) / economy.per_euro(share.company.currency, row - 1)
            return {"amount": round(money * rate, 4), "currency": act.currency}, money, 1
        return {"amount": money}, money, 1
    terms, new = {"new_shares": act.new_shares, "old_shares": act.old_shares}, act.new_shares / act.old_shares
    if act.type == "split":
        share.count[row:] *= new
        return terms, 0, new
    if act.new_id:
        child = shares[act.new_id]  # it comes later in the order of ids, so it has had no action yet
        child.value *= money / new / child.value[row]
        child.count[:] = share.count[row] * new
        return {**terms, "new_id": act.new_id}, money, 1
    forgone = round(act.disadvantage * close, 2)
    share.count[row:] *= 1 + new
    right = (close - money - forgone) / (1 / new + 1)
    return {**terms, "price": money, "dividend_disadvantage": forgone or None}, right, 1
