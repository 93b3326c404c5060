"""Bad input gives exit 1, a message that says where and why, and leaves earlier output alone."""

import pytest

from support.running import indexsmith, write_rule
from support.small import RULE, actions, market

CLOSES = {"A": [100, 101], "B": [50, 50]}
REFERENCE = "date,id,shares,free_float\n2024-01-02,A,1000,1\n"

CASES = {
    "an unknown name": (
        {"rule": "weighting: {by: price * shars}"},
        ["rule.yaml:6:25", "`shars`", "`shares`"],
    ),
    "a cap that cannot be met": (
        {"rule": "weighting: {caps: [{each: company, limit: 40%}]}"},
        ["rule.yaml:6", "2024-03-11", "2 of them hold at most 80%"],
    ),
    "a missing rate": (
        {"instruments": "id,name,currency\nA,a,USD\nB,b,EUR\nC,c,EUR"},
        ["no rate for USD on 2024-03-11", "A needs"],
    ),
    "a missing share count": ({"reference": REFERENCE + "2024-01-02,B,,1"}, ["`shares`", "B on 2024-03-11"]),
    "a free float in percent": (
        {"reference": REFERENCE + "2024-01-02,B,5,80"},
        ["reference.csv:3", "B", "80"],
    ),
    "a negative price": ({"closes": {"A": [100, -1], "B": [50]}}, ["prices.csv:3", "A on 2024-03-12", "-1"]),
    "a member with no price": ({"closes": {"A": [100, 101]}}, ["`price`", "B on 2024-03-11"]),
    "two closes of one day": (
        {"prices": "date,id,close\n2024-03-11,A,100\n2024-03-11,B,50\n2024-03-11,A,99"},
        ["prices.csv:4", "prices.csv:2", "A on 2024-03-11"],
    ),
    "a dividend above the price": (
        {"actions": actions("2024-03-12,A,dividend,120")},
        ["actions.csv:2", "A on 2024-03-12", "120", "100"],
    ),
    "a factor that rounds to zero": (
        {"actions": actions("2024-03-12,A,split,,1,10000000")},
        ["actions.csv:2", "A on 2024-03-12", "the factor 0."],
    ),
    "an attribute that picks the candidates and is absent": (
        {"rule": "amendments: [{effective: 2024-01-01, summary: a, set: {selection: {where: known(isin)}}}]"},
        ["rule.yaml:", "no instrument meets `known(isin)`"],
    ),
    "a list that has ended": (
        {"members": "universe,id,from,to\nALL,A,,2024-03-11"},
        ['member_of("ALL")', "read for 2024-03-12"],
    ),
    "a misspelt type": ({"actions": actions("2024-03-12,A,divident,1")}, ["actions.csv:2", "`dividend`"]),
    "a split with no terms": ({"actions": actions("2024-03-12,A,split")}, ["actions.csv:2", "`new_shares`"]),
    "an action of an unknown id": ({"actions": actions("2024-03-12,Z,dividend,1")}, ["actions.csv:2", "`Z`"]),
    "a spin-off with no price": (
        {"actions": actions("2024-03-12,A,spin_off,,1,2,,C")},
        ["`new_price`", "A on"],
    ),
    "an unknown list": ({"members": "universe,id,from,to\nAll,A,,"}, ["members.csv", "`ALL`", "`All`"]),
    "prices that begin too late": ({"closes": {"A": [None, 1], "B": [None, 1]}}, ["2024-03-11", "--start"]),
}


@pytest.mark.parametrize("variant", ["tr-eur", "pr-eur"])
@pytest.mark.parametrize(("given", "words"), CASES.values(), ids=CASES)
def test_fault(tmp_path, variant, given, words):
    tables = dict(given)
    rule = write_rule(tmp_path, RULE + tables.pop("rule", ""))
    data = market(tmp_path, tables.pop("closes", CLOSES), **tables)
    out = tmp_path / "out"
    out.mkdir()
    (out / "levels.csv").write_text("earlier")
    result = indexsmith("calc", rule, "--data", data, "--variant", variant, "--out", out)
    assert result.exit_code == 1
    assert [word for word in words if word not in result.stderr] == [], result.stderr
    assert {path.name: path.read_text() for path in out.iterdir()} == {"levels.csv": "earlier"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["--start", "2024-03-11"],
        ["--variant", "tr-chf"],
        ["--start", "2024-03-11", "--level", "-5"],
        ["--to", "soon"],
    ],
)
def test_wrong_usage(tmp_path, arguments):
    rule, data = write_rule(tmp_path, RULE), market(tmp_path, CLOSES)
    assert indexsmith("calc", rule, "--data", data, "--out", tmp_path / "out", *arguments).exit_code == 2


def test_an_output_folder_that_cannot_be_made(tmp_path):
    rule, data = write_rule(tmp_path, RULE), market(tmp_path, CLOSES)
    result = indexsmith("calc", rule, "--data", data, "--out", rule / "out")
    assert result.exit_code == 1
    assert "rule.yaml" in result.stderr
