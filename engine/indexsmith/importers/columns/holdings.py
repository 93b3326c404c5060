"""The lines of a fund's holdings that are shares, and the figures that they give."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from indexsmith.checks.findings import listing
from indexsmith.days import Day, iso
from indexsmith.exact import Floats
from indexsmith.importers.columns.named_table import NamedTable
from indexsmith.importers.columns.names import words
from indexsmith.importers.columns.securities import ISIN, NAME, TICKER, filled, is_isin
from indexsmith.importers.contents import Mention
from indexsmith.importers.options import Report
from indexsmith.readers.cells import has_no_value, is_blank, quoted
from indexsmith.readers.grid import width
from indexsmith.readers.numbers import is_number

WEIGHT = words(
    "weight weighting gewichtung gewicht weight_% index_weight percent_of_fund %_of_market_value %_of_funds "
    "%_of_fund %_of_net_assets %_net_assets"
)
MARKET_VALUE = words("market_value marketvalue marktwert notional_value nominalwert base_market_value")

_ASSET_CLASS = words("asset_class anlageklasse type_of_security security_type asset_type wertpapierart")
_SHARES_IN_ISSUE = words(
    "shares_outstanding outstanding_shares shares_in_issue total_shares ausstehende_aktien"
)
_SHARES_HELD = words("shares_held quantity nominal nominale shares/par_value anteile stück stücke stückzahl")
_SHARES = words("shares number_of_shares aktienanzahl")
_FREE_FLOAT = words("free_float freefloat free_float_factor free_float_% float_factor iwf streubesitz")
_MARKET_CAP = words("market_cap market_capitalisation market_capitalization marktkapitalisierung")
_LEAST_WHOLE_WEIGHT = 0.8

_EQUITY = re.compile(
    r"equit|aktie|stock|share|common|ordinary|preferred|deposit[ao]ry|\b[ag]dr\b|\breit|genuss", re.IGNORECASE
)
_DERIVATIVE = re.compile(r"future|option|swap|forward|right|warrant|bezugsrecht|derivat", re.IGNORECASE)
_CASH_NAME = re.compile(
    r"(?:[A-Z]{3} |net |other )?(?:cash|barmittel|kasse|liquidität)"
    r"(?: [A-Z]{3}| ?(?:&|and|und|/|collateral).*)?"
    r"|(?:u\.?s\.?|canadian|australian|hong kong|singapore) dollars?|euro(?: currency)?|pound sterling"
    r"|british pound|swiss franc|japanese yen|(?:swedish|danish|norwegian) kron[ae]|[A-Z]{3}/[A-Z]{3}"
    r"|.*\b(?:money market|geldmarkt)\b.*|.*\b(?:e-?mini|index fut\w*)\b.*"
    r"|.*(?:\bfut\w* .*|\b)(?:mar|jun|sep|dec|mrz|dez) ?(?:20)?[0-9]{2}\b.*|net (?:current|other) assets.*",
    re.IGNORECASE,
)
_TINY_WEIGHT = re.compile(r"< ?0[.,][0-9]+ ?%?")
_CASH_CODE = re.compile(r"_.*|CASH[_ -][A-Z]{3}|[A-Z]{3}[_ -]CASH|\$[A-Z]{3}")
_CODE = re.compile(r"[\w$^=@+][\w.\-/&*^=:$+]{0,23}(?: [A-Z0-9][\w.]{0,7}){0,2}")


def keep_shares(table: NamedTable, report: Report) -> None:
    """Drop the table's rows of cash and derivatives, and the disclaimer below it."""
    ticker, isin, name, weight = map(table.peek, (TICKER, ISIN, NAME, WEIGHT))
    asset_class = table.take(_ASSET_CLASS)
    if weight:
        table.clear(weight, [row for row in table.rows if _TINY_WEIGHT.fullmatch(table.cell(row, weight))])
    kept, classes, by_name, unidentified = [], [], [], []
    for index in _without_disclaimer(table, [column for column in (ticker, isin) if column], weight, report):
        codes = [filled(table.cell(index, column)) for column in (ticker, isin)]
        label, kind = table.cell(index, name) or codes[0] or codes[1], filled(table.cell(index, asset_class))
        if kind and (not _EQUITY.search(kind) or _DERIVATIVE.search(kind)):
            classes.append(quoted(kind))
        elif not kind and _is_cash(table.cell(index, name), *codes):
            by_name.append((index, label))
        elif not any(codes):
            unidentified.append((index, label))
        else:
            kept.append(index)
    table.rows = kept
    report.leave_out("asset classes", classes)
    for lines, reason in (
        (by_name, "as cash or derivatives"),
        (unidentified, "for lack of a ticker or an ISIN"),
    ):
        if lines:
            report.warn(
                f"these lines are left out {reason}: {listing([quoted(label) for _, label in lines])}",
                "If one is a share, give it a ticker, and write `Equity` in a column `Asset Class`.",
                table.grid.locate(lines[0][0]),
            )


def _is_cash(name: str, ticker: str, isin: str) -> bool:
    if is_isin(isin) and "money market" not in name.lower() and not re.search("[0-9]{2}$", name):
        return False
    return bool(
        _CASH_NAME.fullmatch(name[:200]) or _CASH_CODE.fullmatch(ticker) or _CASH_CODE.fullmatch(isin)
    )


def _without_disclaimer(
    table: NamedTable, id_columns: Sequence[str], weight: str | None, report: Report
) -> list[int]:
    """The rows up to the last one that has a security's code. Prose with commas may fill several cells."""
    rows, count = table.grid.rows, width(table.grid.rows[table.top])

    def is_holding(index: int) -> bool:
        cells = sum(not is_blank(cell) for cell in rows[index])
        if cells == 1 and count > 1 and not width(rows[index - 1]):
            return False
        if weight and is_number(table.cell(index, weight)):
            return True
        has_code = any(_CODE.fullmatch(table.cell(index, column)) for column in id_columns)
        return has_code and (not weight or (cells > 2 and has_no_value(table.cell(index, weight))))

    kept = list(table.rows)
    while kept and not is_holding(kept[-1]):
        last = kept.pop()
        if width(rows[last - 1]) and kept and is_holding(kept[-1]):
            cause = "this line and those below it are left out, because they look like notes"
            report.warn(cause, "If it is a member, check its ticker.", table.grid.locate(last))
    return kept


def read_figures(
    table: NamedTable, mentions: dict[int, Mention], days: Sequence[Day], report: Report
) -> dict[int, dict[str, float]]:
    """Each row's figures for `reference`. What a fund holds is named after its list, never `shares`."""
    in_issue, held = table.take(_SHARES_IN_ISSUE), table.take(_SHARES_HELD)
    if not (in_issue and held) and (shares := table.take(_SHARES)):
        is_of_fund = table.has((*MARKET_VALUE, *_ASSET_CLASS))
        if not in_issue and (held or (table.has((*_FREE_FLOAT, *_MARKET_CAP)) and not is_of_fund)):
            in_issue = shares
        else:
            held = shares
            if not is_of_fund and not in_issue:
                report.warn(
                    f"column `{shares}` is taken as the shares that a fund holds, and not as `shares`",
                    "If these are the shares in issue, name the column `Shares outstanding`.",
                    table.place,
                )
    columns = {
        "shares": table.numbers(in_issue),
        "free_float": _free_floats(table),
        "{}_shares_held": table.numbers(held),
        "{}_weight": _weights(table, mentions, days, report),
    }
    return {
        row: {
            name.format(_prefix(mention.universe)): float(values[row])
            for name, values in columns.items()
            if not math.isnan(values[row])
        }
        for row, mention in mentions.items()
    }


def _prefix(universe: str) -> str:
    """The name of a list, in a form that a formula can use."""
    name = re.sub("[^a-z0-9]+", "_", universe.lower()).strip("_")
    return name if name[:1].isalpha() else f"list_{name}".rstrip("_")


def _as_fractions(percentages: Floats) -> Floats:
    return np.array([float(Decimal(repr(number)).scaleb(-2)) for number in percentages.tolist()])


def _has_percent_signs(table: NamedTable, column: str) -> bool:
    return not np.array_equal(table.numbers(column), table.sheet.numbers(column, in_percent=True), True)


def _free_floats(table: NamedTable) -> Floats:
    values = table.numbers(column := table.take(_FREE_FLOAT))
    if column is None or _has_percent_signs(table, column):
        return values
    is_percent = "%" in column or 2 * (values > 1).sum() > (values > 0).sum()
    return _as_fractions(values) if is_percent else values


def _weights(table: NamedTable, mentions: dict[int, Mention], days: Sequence[Day], report: Report) -> Floats:
    """Fractions of the whole. Their sum shows whether the file gives percentages, and whether it is whole."""
    values = table.numbers(column := table.take(WEIGHT))
    sums: dict[tuple[str, Day], float] = {}
    for row, mention in mentions.items():
        if not math.isnan(values[row]):
            key = mention.universe, days[row]
            sums[key] = sums.get(key, 0.0) + float(values[row])
    if column is None or not sums:
        return values
    is_percent = max(sums.values()) > 1.5 and not _has_percent_signs(table, column)
    (_, day), least = min(sums.items(), key=lambda item: item[1])
    if (share := least / 100 if is_percent else least) < _LEAST_WHOLE_WEIGHT:
        report.warn(
            f"the weights add up to only {share:.0%} on {iso(day)}, so the list may be incomplete",
            "Every share that it lacks counts as no member. Download all holdings, and not only the largest.",
            table.place,
        )
    return _as_fractions(values) if is_percent else values
