"""What vendors call their columns, as `normal_name` spells it."""

DATE = frozenset(
    [
        "date",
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
VOLUME = ("volume", "stuecke", "stücke", "stück")
DIVIDENDS = "dividends"
SPLITS = "stock_splits"

FIELDS = frozenset([*CLOSE, ADJUSTED_CLOSE, DIVIDENDS, SPLITS])
"""A header row with one of these says what each column holds, rather than whose it is."""
