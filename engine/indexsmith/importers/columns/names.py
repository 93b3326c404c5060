"""What vendors call the columns of a history, as `field_name` spells it. In a tuple the best comes first."""

import re
from functools import lru_cache

from indexsmith.readers.cells import Cell
from indexsmith.readers.texts import normal_name


def words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


DATE = words(
    "date dates datum datetime day tag time timestamp time_period trade_date handelstag observation_date "
    "fecha data dlycaldt datadate 日期 日付 дата"
)
ID = words("id ticker symbol instrument ric isin wkn code series permno gvkey cusip sedol figi")

CLOSE = words(
    "close schlusskurs schluss closing_price close_price close/last last px_last last_price letzter zuletzt "
    "price kurs value wert level index_level indexvalue obs_value rate "
    "dernier clôture cloture último ultimo cierre chiusura fechamento slotkoers laatste zamknięcie "
    "zamkniecie ostatnio senaste stängningskurs 收盘 終値 цена"
)
ADJUSTED_CLOSE = words("adj_close adjusted_close adjclose")
VOLUME = words("volume px_volume stuecke stücke stück")
TURNOVER = words("turnover")
RANGE = words("open high low")
DIVIDEND = words("dividends dividend dividend_amount divcash ex_dividend dividende cash_dividend")
DIVIDEND_CURRENCY = words("dividends_fx dividend_currency")
SPLIT = words("stock_splits stock_split splits split split_coefficient splitfactor split_factor split_ratio")
CAPITAL_GAINS = "capital_gains"

FIELDS = frozenset([*CLOSE, *ADJUSTED_CLOSE, *DIVIDEND, *SPLIT])
"""A header row with one of these says what each column holds, rather than whose it is."""

NOT_A_TICKER = frozenset(words("volume volumen vol. volume. wolumen volym"))
"""A column of this name shows that its neighbours are the prices of one instrument."""

NOT_NEEDED = frozenset(
    [
        *RANGE,
        *ADJUSTED_CLOSE,
        *VOLUME,
        *TURNOVER,
        *ID,
        *NOT_A_TICKER,
        *(f"adj{gap}{name}" for gap in ("", "_") for name in (*RANGE, "volume")),
        *words(
            "name change change_% vwap openint repaired? px_open px_high px_low erster hoch tief eröffn. "
            "eröffnung +/_% ouv. plus_haut plus_bas variation_% apertura máximo mínimo %_var. var._% "
            "massimo minimo abertura máxima mínima var%"
        ),
    ]
)
"""Columns that no index is calculated from, so that leaving them out needs no warning."""

_ORNAMENTS = re.compile(
    r"^<|>$|^constituent_|\*+$|^[0-9]\._|(?<=^adj)\.|_?[(\[](?:in_)?(?:(?!adj|mio|mln|tsd)[a-z]{3}|[%€$£¥])[)\]]$"
)


def field_name(cell: Cell) -> str:
    """A header without its ornaments: `<CLOSE>`, `Close*`, `4. close` and `Close (EUR)` are `close`."""
    return _field_name(cell) if isinstance(cell, str) else normal_name(cell)


@lru_cache(maxsize=4096)
def _field_name(text: str) -> str:
    return _ORNAMENTS.sub("", normal_name(text))
