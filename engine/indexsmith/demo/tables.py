"""A simulation as the tables of a data folder, with all that is known at its last close."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from indexsmith.days import iso, month_start, to_day
from indexsmith.demo import scripted_events
from indexsmith.demo.options import option_rows, quote_rows
from indexsmith.demo.shares import cancelled_on
from indexsmith.demo.timeline import DAYS, FIRST, LAST, YEARS, during, open_on, row_of
from indexsmith.demo.world import World, stream
from indexsmith.exact import Flags, Floats

Row: TypeAlias = Mapping[str, Any]

_INSTRUMENT = ("id", "name", "currency", "country", "exchange", "listing", "sector")
_ATTRIBUTES = "isin company family_stake family_on_board luxury_share sub_sector sub_sector_share"
_ATTRIBUTES += " luxury_fashion freely_tradable"
_ACTION = "ex_date id type amount new_shares old_shares price new_id currency dividend_disadvantage announced"


def tables(world: World) -> dict[str, pa.Table]:
    actions = (row for share in world.shares.values() for row in share.actions)
    options, quotes = option_rows(world.economy, world.rolls), quote_rows(world.economy, world.rolls)
    return {
        "instruments": _table(f"{' '.join(_INSTRUMENT)} {_ATTRIBUTES}", _instruments(world)),
        "prices": _prices(world),
        "reference": _table("date id shares free_float export_share trading_ban", _reference(world)),
        "actions": _table(_ACTION, (row for row in actions if row["announced"] <= iso(LAST))),
        "members": _table("universe id from to", _members()),
        "series": _long("id", "value", _series(world)),
        "fx": _long("currency", "rate", _exchange_rates(world)),
        "options": _table("date underlying type expiry strike price inclusion_price", options),
        "option_quotes": _table("time underlying type expiry strike bid ask", quotes),
        "suspensions": _table("id from to", scripted_events.SUSPENSIONS),
        "dividend_forecasts": _table("date id ex_date amount", _forecasts(world)),
        "decisions": _table("date index decision id new_id until by reason", scripted_events.DECISIONS),
        "gdp": _table("date country gdp", _gdp()),
        "tax_rates": _table("date country rate", scripted_events.TAX_RATES),
    }


def _table(header: str, rows: Iterable[Row]) -> pa.Table:
    """In order of the first two columns."""
    names = header.split()
    ordered = sorted(rows, key=lambda row: (row[names[0]], row[names[1]]))
    return pa.table({name: [row.get(name) for row in ordered] for name in names})


def _instruments(world: World) -> Iterator[Row]:
    for share in world.shares.values():
        yield {name: getattr(share.company, name) for name in _INSTRUMENT} | share.company.attributes


def _prices(world: World) -> pa.Table:
    random, days, closes, volumes = stream(world.seed, "volumes"), [], [], []
    for share in world.shares.values():
        rows = share.rows[DAYS[share.rows] <= LAST]
        days.append(DAYS[rows])
        closes.append(share.closes(rows))
        volumes.append(share.count[rows] * share.company.velocity * random.uniform(0.5, 1.5, len(rows)))
    numbers = np.repeat(np.arange(len(days), dtype=np.int32), [len(each) for each in days])
    volume = np.concatenate(volumes)
    return pa.table(
        {
            "date": pa.array(np.concatenate(days), pa.date32()),
            "id": pa.DictionaryArray.from_arrays(numbers, list(world.shares)),
            "close": np.concatenate(closes),
            "volume": pa.array(np.ceil(volume / 100).astype(np.int64) * 100, mask=volume == 0),
        }
    )


def _reference(world: World) -> Iterator[Row]:
    """A row at the listing, one each August, and one after each capital increase."""
    random = stream(world.seed, "reference")
    augusts = [int(DAYS[row_of(month_start(year, 8))]) for year in YEARS]
    for id_, share in world.shares.items():
        first, last = int(DAYS[share.rows[0]]), min(int(DAYS[share.rows[-1]]), LAST)
        increases = (to_day(row["ex_date"]) for row in share.actions if row["type"] == "rights")
        days = sorted(day for day in {first, *augusts, *increases} if first <= day <= last)
        issued, floating, exported = random.uniform(-1, 1, (3, len(days)))
        counts = np.round(share.count[DAYS.searchsorted(days)] * (1 + 0.005 * issued), -3)
        floats = np.round(random.uniform(0.6, 0.95) + 0.03 * floating, 4)
        exports = np.round(random.uniform(0.3, 0.85) + 0.06 * exported, 3)
        for day, count, free, export in zip(days, counts, floats.tolist(), exports.tolist(), strict=True):
            row = {"date": iso(day), "id": id_, "shares": int(count), "free_float": free}
            yield row | {"export_share": export} if id_.startswith("DE") else row
        for ex_date in (row["ex_date"] for row in share.actions if row["type"] == "factor"):
            # A factor leaves the number of shares in doubt, so the last count is confirmed.
            yield {"date": ex_date, "id": id_, "shares": int(counts[bisect(days, to_day(ex_date)) - 1])}
    yield from scripted_events.TRADING_BANS


def _members() -> Iterator[Row]:
    spells: dict[tuple[str, str], list[dict[str, str]]] = {}
    for day, segments in {iso(FIRST): scripted_events.FIRST_SEGMENTS, **scripted_events.MOVES}.items():
        for id_, segment in segments.items():
            for universe, begins in scripted_events.LISTS_BEGIN.items():
                own = spells.setdefault((universe, id_), [])
                was_in, is_in = (
                    bool(own) and "to" not in own[-1],
                    universe in scripted_events.SEGMENTS[segment],
                )
                if is_in and not was_in:
                    own.append({"universe": universe, "id": id_, "from": max(day, begins)})
                elif was_in and not is_in:
                    own[-1]["to"] = iso(DAYS[row_of(day) - 1])
    return (spell for own in spells.values() for spell in own)


def _forecasts(world: World) -> Iterator[Row]:
    """Each German company's dividends of the coming year, at its current price, renewed twice a year."""
    days = [month_start(year, month) for year in YEARS for month in (4, 10) if year >= 1998]
    for id_, share in world.shares.items():
        planned = [(to_day(act.day), act) for act in share.dividends] if id_.startswith("DE") else []
        news = [day for _, act in planned if (day := cancelled_on(act))]
        for day in sorted(day for day in {*days, *news} if planned and share.trading_day(day)):
            close = share.close_before(row_of(day))
            for ex_day, act in planned:
                if day <= LAST and day < ex_day <= day + 366:
                    amount = 0 if (cancelled_on(act) or ex_day) <= day else round(act.part * close, 2)
                    yield {"date": iso(day), "id": id_, "ex_date": act.day, "amount": amount}


def _gdp() -> Iterator[Row]:
    for country, (product, growth) in scripted_events.ECONOMIES.items():
        for year in range(2001, YEARS[-1]):
            gdp = round(product * (1 + growth) ** (year - 2001))
            yield {"date": f"{year}-06-30", "country": country, "gdp": gdp}


def _series(world: World) -> dict[str, tuple[Floats, Flags]]:
    economy, always = world.economy, during(FIRST)
    accrued = np.cumprod(1 + economy.interest / 100 * np.diff(DAYS, prepend=FIRST) / 360, dtype=np.float64)
    settlements = np.zeros(len(DAYS))
    settlements[DAYS.searchsorted(list(world.settlements))] = list(world.settlements.values())
    return {
        "DAX": (np.round(economy.performance, 2), always),
        "DAXK": (np.round(economy.price, 2), always),
        "DAX_SETTLEMENT": (settlements, always & (settlements > 0)),
        "EBREXX_MM": (np.round(100 * accrued, 4), always),
        "EONIA": (economy.interest, during(FIRST, "2021-12-31")),
        "ESTR": (np.round(economy.interest - 0.085, 3), during("2019-10-01")),
        "EURIBOR1M": (np.round(economy.interest + 0.08, 3), always),
    }


def _exchange_rates(world: World) -> dict[str, tuple[Floats, Flags]]:
    return {currency: (rates, during("1999-01-04")) for currency, rates in world.economy.rates.items()}


def _long(key: str, value: str, series: dict[str, tuple[Floats, Flags]]) -> pa.Table:
    """A row for each Xetra day on which a series has a value."""
    values, given = (np.stack(part, axis=1) for part in zip(*series.values(), strict=True))
    rows, columns = np.nonzero(given & open_on("XETR")[:, None])
    dates, keys = pa.array(DAYS[rows], pa.date32()), pa.array(list(series)).take(columns)
    return pa.table({"date": dates, key: keys, value: values[rows, columns] + 0.0})  # + 0.0 mends -0.0
