"""The columns that say which security a row of a list of members is about, and in which list."""

from __future__ import annotations

import re

from indexsmith.checks.findings import listing
from indexsmith.errors import DataError, UsageError
from indexsmith.importers.columns.countries import country_code
from indexsmith.importers.columns.named_table import NamedTable
from indexsmith.importers.columns.names import DATE, words
from indexsmith.importers.contents import Mention, Security
from indexsmith.importers.options import Options, Report
from indexsmith.readers.cells import quoted

TICKER = words(
    "id ticker symbol issuer_ticker emittententicker holding_ticker ticker_symbol trading_symbol kürzel ric "
    "code instrument permno constituent member"
)
ISIN = words("isin isin_code")
NAME = words(
    "name security security_name holding_name holdings company company_name instrument_name description "
    "wertpapiername bezeichnung unternehmen"
)
LIST_DATE = (*words("as_of as_of_date asof effective_date holdings_date date_of_data stichtag"), *DATE)
NOT_NEEDED = frozenset(
    [
        *TICKER,
        *NAME,
        *words(
            "cusip sedol wkn figi identifier security_identifier cik shareclass_isin reason grund notes no. #"
        ),
    ]
)

_UNIVERSE = words("universe index index_name")
# Where a fund gives both, `Currency` is the fund's own.
_CURRENCY = words(
    "market_currency marktwährung local_currency trading_currency currency currency_iso_code währung"
)
_ATTRIBUTES = {
    "sector": words(
        "sector sektor gics_sector sector_classification industry_classification "
        "industry_classification_name branche"
    ),
    "country": words("country location standort land trade_country_name"),
    "exchange": words("exchange mic börse main_exchange_name"),
}
_PARTS_OF_THE_WORLD = frozenset(["AP", "AS", "EM", "EU", "NA", "UK"])
_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")
_PLACEHOLDERS = frozenset(["-", "--", "–", "—", "N/A", "n/a", "#N/A", "Unassigned"])


def is_isin(text: str) -> bool:
    return _ISIN.fullmatch(text) is not None


def filled(text: str) -> str:
    """Nothing for a dash or the like. `NA` is a ticker."""
    return "" if text in _PLACEHOLDERS else text


def split_tickers(cell: str) -> list[str]:
    """The tickers in a cell such as `A,B`, `A; B` or `['A', 'B']`."""
    parts = (part.strip("[]{}'\" ") for part in re.split(r"[,;|\n]", cell))
    return [part for part in parts if filled(part)]


def security_of(ticker: str, isin: str = "", name: str = "", currency: str = "") -> Security:
    ticker, isin = filled(ticker), filled(isin).upper()
    if is_isin(ticker) and isin in ("", ticker):
        ticker, isin = "", ticker
    return Security(ticker, isin, filled(name), filled(currency))


def read_universes(table: NamedTable, options: Options) -> list[str]:
    """The list that each row belongs to. `--universe` names the only one, or picks one of several."""
    given = table.texts(table.take(_UNIVERSE))
    if all(text.isdecimal() for text in given):  # pandas calls the numbers of the rows `index`.
        given = [""] * len(given)
    if options.universe is None and not all(given):
        raise UsageError(
            "the file does not say which list its members belong to",
            "Give the name by which the rule knows the list, with `--universe`.",
            table.place,
        )
    if options.universe is None:
        return given
    if len(names := set(given) - {""}) < 2:
        return [options.universe] * len(given)
    if options.universe not in names:
        cause = f"the file has several lists, and `{options.universe}` is not one"
        raise DataError(cause, f"Choose from: {listing(sorted(names))}.", table.place)
    return [name if name == options.universe else "" for name in given]


def read_mentions(table: NamedTable, options: Options, report: Report) -> dict[int, Mention]:
    """The security of each row, but for the rows of lists that are not wanted."""
    columns = [table.texts(table.take(names)) for names in (TICKER, ISIN, NAME, _CURRENCY)]
    attributes = _read_attributes(table, report)
    mentions = {}
    for row, (universe, *cells) in enumerate(zip(read_universes(table, options), *columns, strict=True)):
        security = security_of(*cells)._replace(country=attributes[row].get("country", ""))
        place = table.sheet.locate(row)
        if not security.ticker and not security.isin:
            raise DataError("the row has no ticker and no ISIN", "Fill the cell, or remove the row.", place)
        if universe:
            mentions[row] = Mention(universe, security, place, attributes[row])
    return mentions


def _read_attributes(table: NamedTable, report: Report) -> list[dict[str, str]]:
    """Rules compare `country` with ISO codes and `exchange` with market identifier codes, and never names."""
    attributes: list[dict[str, str]] = [{} for _ in table.rows]
    unknown = set()
    regions = {filled(text) for text in table.texts(table.peek(["region"]))} - {""}
    # Vanguard's `Region` has the countries' codes. In other files it is a part of the world.
    has_codes = (
        regions
        and all(country_code(each) == each for each in regions)
        and regions.isdisjoint(_PARTS_OF_THE_WORLD)
    )
    for attribute, names in _ATTRIBUTES.items():
        names += ("region",) if attribute == "country" and has_codes else ()
        for row, text in enumerate(map(filled, table.texts(table.take(names)))):
            name, value = attribute, text
            if attribute == "country" and text and not (value := country_code(text)):
                unknown.add(quoted(text))
            if attribute == "exchange" and (not re.fullmatch("[A-Z]{4}", text) or text == "NYSE"):
                name = "exchange_name"
            if value:
                attributes[row][name] = value
    if unknown:
        cause = f"the country {listing(sorted(unknown))} is left out, because its ISO code is not known"
        report.warn(cause, "If a rule needs `country`, write the code in `instruments`.", table.place)
    return attributes
