"""What vendors call their columns, as `field_name` spells it."""

import re

from indexsmith.readers.cells import Cell
from indexsmith.readers.texts import normal_name

DATE = frozenset(
    [
        "date",
        "dates",
        "datum",
        "datetime",
        "day",
        "tag",
        "time",
        "timestamp",
        "time_period",
        "trade_date",
        "handelstag",
    ]
)

ID = ("id", "ticker", "symbol", "instrument", "ric", "isin", "wkn", "code", "series")
"""The best first, for a file that has several."""

CLOSE = (
    *("close", "schlusskurs", "schluss", "closing_price", "close_price", "close/last"),
    *("last", "px_last", "last_price", "letzter", "zuletzt", "price", "kurs"),
    *("value", "wert", "level", "index_level", "indexvalue", "obs_value", "rate"),
)
"""The best first, for a file that has several."""

ADJUSTED_CLOSE = "adj_close"
VOLUME = ("volume", "px_volume", "stuecke", "stücke", "stück")
TURNOVER = "turnover"
RANGE = ("open", "high", "low")
DIVIDENDS = "dividends"
SPLITS = "stock_splits"

FIELDS = frozenset([*CLOSE, ADJUSTED_CLOSE, DIVIDENDS, SPLITS])
"""A header row with one of these says what each column holds, rather than whose it is."""

_ORNAMENTS = re.compile(r"^<|>$|\*+$|^[0-9]\._|_?[(\[](?:in_)?(?:(?!adj)[a-z]{3}|[%€$£¥])[)\]]$")


def field_name(cell: Cell) -> str:
    """A header without its ornaments: `<CLOSE>`, `Close*`, `4. close` and `Close (EUR)` are `close`."""
    return _ORNAMENTS.sub("", normal_name(cell))
