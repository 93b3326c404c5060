"""Rules and parameters given in a call, and results as a notebook shows them. The market is synthetic."""

from datetime import date
from decimal import Decimal

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import indexsmith
from indexsmith.documents.reading import parse_document
from indexsmith.rulebook.inline import rule_text
from support.pages import BASKET, DOUBLE, write_market

CAPPED = BASKET.format(cap="cap") + "parameters: {cap: {value: 50%}}\n"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """A is worth 60 of 100, and gains 10% on the second day."""
    return indexsmith.load_data(write_market(tmp_path_factory.mktemp("data")))


def last_levels(results):
    return results.wide_levels().iloc[-1].to_dict()


@pytest.mark.parametrize("rule", [CAPPED, yaml.safe_load(CAPPED), "\n  " + CAPPED.replace("\n", "\n  ")])
def test_a_rule_as_text_or_as_a_dict(data, rule):
    assert last_levels(indexsmith.calc([rule, DOUBLE], data)) == {"double pr-eur": 110, "trio pr-eur": 105}


@pytest.mark.parametrize("cap", ["40%", 0.4, np.float64(0.4), Decimal("0.40")])
@pytest.mark.parametrize(
    "more",
    [
        {},
        {
            "amendments": [
                {"effective": date(2020, 1, 1), "summary": "A", "set": {"parameters": {"cap": "45%"}}}
            ]
        },
        {"variants": {"pr-eur": {"set": {"parameters": {"cap": {"value": "45%"}}}}}},
    ],
)
def test_a_parameter_holds_in_every_amendment_and_variant_and_for_followers(data, cap, more):
    results = indexsmith.calc([yaml.safe_load(CAPPED) | more, DOUBLE], data, parameters={"cap": cap})
    assert last_levels(results) == {"double pr-eur": 108, "trio pr-eur": 104}


@pytest.mark.parametrize(
    ("rule", "parameters", "words"),
    [
        (CAPPED, {"caps": 0.4}, "Did you mean `cap`?"),
        (CAPPED, {"cap": float("nan")}, "cannot hold the value `nan`"),
        (CAPPED, {"cap": {"a": 1}}, "<parameters>:"),
        (CAPPED, {"cap": True}, "<rule>:"),
        (CAPPED.replace("weekdays", "weekday"), None, "<rule>:5:"),
        (yaml.safe_load(CAPPED) | {"wieghting": {}}, None, "Did you mean `weighting`?"),
        ({"id": object()}, None, "cannot hold the value"),
    ],
)
def test_faults(data, rule, parameters, words):
    with pytest.raises(indexsmith.IndexsmithError) as raised:
        indexsmith.calc(rule, data, parameters=parameters)
    assert words in str(raised.value)


@given(
    st.sampled_from(["NO", "0700", "null", "1.5", "a: b", "17:30", "", "tRuE", "-0", "x\ny"])
    | st.decimals(-(10**9), 10**9, places=12)
    | st.booleans()
)
def test_a_value_of_a_dict_keeps_its_meaning(value):
    read = parse_document(rule_text({"key": value}), "")["key"]
    assert (read, isinstance(read, str)) == (value, isinstance(value, str))


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_wide_tables_of_other_libraries(data, library):
    weights = indexsmith.calc([CAPPED, DOUBLE], data).wide_weights(library=library)
    rows = weights.to_dicts() if library == "polars" else weights.to_pylist()
    assert rows == [{"date": date(2024, 1, 2), "A": 0.5, "B": 0.25, "C": 0.25}]


def test_wide_weights_are_those_of_the_last_portfolio_of_each_day():
    rows = [(1, "B", 1), (2, "A", 0.5), (2, "B", 0.5), (2, "A", 0.25), (2, "C", 0.75)]
    lines = "".join(f"2020-01-0{day},x,tr-eur,{id_},1,1,1,1,1,{weight}\n" for day, id_, weight in rows)
    tables = {"constituents": lines.encode()}
    results = indexsmith.Results({("x", "tr-eur"): tables, ("y", "tr-eur"): tables})
    assert results.wide_weights("x").to_dict("list") == {"A": [0, 0.25], "B": [1, 0], "C": [0, 0.75]}
    with pytest.raises(indexsmith.UsageError, match="one of: x tr-eur, y tr-eur"):
        results.wide_weights()


def test_the_summary_and_the_plot(data):
    from matplotlib.figure import Figure

    results = indexsmith.calc(CAPPED, data, start="2024-01-02", level=200)
    assert "<td>trio pr-eur</td><td>2024-01-02</td><td>2024-01-03</td><td>2</td>" in results._repr_html_()
    (line,) = results.plot(Figure().subplots(), rebase=True).lines
    assert (line.get_label(), list(line.get_ydata())) == ("trio pr-eur", [100, 105])
