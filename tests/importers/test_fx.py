"""Synthetic exchange rates in each quotation. One euro is 1.25 dollars, 0.8 pounds and 160 yen."""

import pytest

from indexsmith.errors import DataError
from support.folders import write
from support.importing import rows

DOLLAR = "2024-03-04,USD,1.25"


@pytest.mark.parametrize(
    ("header", "rate", "options", "expected"),
    [
        ("Date,GBP=X", 0.64, {}, "GBP,0.8"),
        ("Date,GBP=X", 0.64, {"id": "GBP"}, "GBP,0.8"),
        ("Date,GBPUSD=X", 1.5625, {}, "GBP,0.8"),
        ("date,usdjpy", 128, {}, "JPY,160"),
        ("Date,USD/JPY", 128, {}, "JPY,160"),
        ("Date,Close", 128, {"id": "USDJPY"}, "JPY,160"),
        ("Date,JPY", 128, {"table": "fx", "currency": "USD"}, "JPY,160"),
        ("observation_date,DEXJPUS", 128, {}, "JPY,160"),
        ("observation_date,DEXUSUK", 1.5625, {}, "GBP,0.8"),
        ("Time Period,RXI_N.B.JA", 128, {"table": "fx", "id": "JPY"}, "JPY,160"),
        ("Unit:,Currency:_Per_USD\nDate,JPY", 128, {}, "JPY,160"),
        ("Date,GBPEUR", 1.25, {}, "GBP,0.8"),
        ("Date,GBP/EUR", 0.8, {"table": "fx", "id": "GBP"}, "GBP,0.8"),
    ],
)
def test_a_rate_is_stored_for_one_euro(bring, data, header, rate, options, expected):
    write(data, fx_csv=f"date,currency,rate\n{DOLLAR}\n")
    bring(f"{header}\n2024-03-04,{rate}\n", **options)
    assert rows(data, "fx") == [DOLLAR, f"2024-03-04,{expected}"]


@pytest.mark.parametrize(
    "contents",
    [
        [("JPY=X", "Date,Close\n2024-03-04,128\n"), ("EURUSD=X", "Date,Close\n2024-03-04,1.25\n")],
        ["Date,JPY=X,EUR=X\n2024-03-04,128,0.8\n"],
        ["Date,JPY,EUR\n2024-03-04,128,0.8\n"],
        ["Date,USD,JPY,EUR\n2024-03-04,1,128,0.8\n"],
        ["Date,USD,JPY,EUR\n2024-03-04,1.25,160,1\n"],
        ["date,base,currency,rate\n2024-03-04,USD,JPY,128\n2024-03-04,USD,EUR,0.8\n"],
    ],
)
def test_the_dollars_own_rate_may_come_in_the_same_call(bring, data, contents):
    bring(*contents)
    assert rows(data, "fx") == ["2024-03-04,JPY,160", DOLLAR]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date,GBP=X\n2024-03-04,0.64\n", "no rate of USD on any of its days"),
        ("Date,USD/EUR\n2024-03-04,1.25\n", "may be USD for one EUR, or EUR for one USD"),
        ("Date,JPY,EUR\n2024-03-04,0.0078,1.25\n", "cannot be about 0.0078"),
        ("Date,USD,EUR\n2024-03-04,1.5625,1.25\n", "does not say against which currency"),
    ],
)
def test_a_rate_that_cannot_be_placed_is_refused(bring, data, content, message):
    with pytest.raises(DataError, match=message):
        bring(content)


def test_days_without_a_dollar_rate_are_named(bring, data):
    said = bring("Date,EURUSD,USDJPY\n2024-03-04,1.25,128\n2024-03-05,,129\n")
    assert "1 of its days are left out" in said and "2024-03-05" in said
    assert len(rows(data, "fx")) == 2
