"""The DAX from 2012 to 2015, against what Deutsche Börse published."""

from decimal import ROUND_HALF_UP, Decimal

import pytest

from support.running import indexsmith, read_rows, write_rule

STARTS = {"tr-eur": "7636.23", "pr-eur": "4174.33"}


def calc(shared, rule, variant, out):
    data = shared / "data/dax-2012-2015/data"
    start = ["--start", "2012-12-21", "--level", STARTS[variant]]
    result = indexsmith("calc", rule, "--data", data, "--variant", variant, *start, "--out", out)
    assert (result.exit_code, result.stderr) == (0, "")
    return out


@pytest.fixture(scope="module", params=list(STARTS))
def run(request, shared, tmp_path_factory):
    return request.param, calc(shared, "dax", request.param, tmp_path_factory.mktemp("dax"))


@pytest.fixture(scope="module")
def factors(shared):
    return read_rows(shared / "data/dax-2012-2015/expected/factors.csv")


def test_all_625_closes(shared, run):
    variant, out = run
    published = read_rows(shared / "data/dax-2012-2015/expected/levels.csv")
    assert len(published) == 625
    assert [(row["date"], row["level"], row["label"]) for row in read_rows(out / "levels.csv")] == [
        (row["date"], row[variant], "A") for row in published
    ]


def test_every_published_factor(run, factors):
    variant, out = run
    kind = variant[:2]
    chainings, members = read_rows(out / "chainings.csv"), read_rows(out / "constituents.csv")
    adjustments = read_rows(out / "adjustments.csv")
    assert len(factors) == 300
    for published in factors:
        chaining = [row for row in chainings if row["date"] < published["from"]][-1]
        (member,) = (
            row for row in members if (row["date"], row["id"]) == (chaining["date"], published["id"])
        )
        ours = [row for row in adjustments if row["id"] == published["id"]]
        c = ["1", *(row["c"] for row in ours if published["from"] <= row["ex_date"] <= published["to"])][-1]
        assert Decimal(chaining["K"]) == Decimal(published[f"K_{kind}"])
        assert Decimal(chaining["A"]) == Decimal(published["A"])
        assert Decimal(member["shares"]) == Decimal(published["q"])
        assert Decimal(c) == Decimal(published[f"c_{kind}"])
        if c == "1":  # F is published for the quarter's last day, and ours is that of its first
            assert Decimal(member["F"]) == Decimal(published[f"F_{kind}"])


def test_another_cap_in_a_copy_of_the_rule(shared, tmp_path, repository):
    text = (repository / "rules/dax/dax.yaml").read_text()
    rule = write_rule(tmp_path, text.replace("cap: {value: 10%}", "cap: {value: 5%}"))
    members = read_rows(calc(shared, rule, "tr-eur", tmp_path / "out") / "constituents.csv")
    assert Decimal("0.04999999") < max(Decimal(row["weight"]) for row in members) < Decimal("0.05000001")


def test_another_level_formula_in_a_copy_of_the_rule(shared, tmp_path, repository):
    """Without `c` no dividend is reinvested: until the first split, that is the price index."""
    text = (repository / "rules/dax/dax.yaml").read_text()
    rule = write_rule(tmp_path, text + "level:\n  formula: K * sum(p * q * ff) / sum(p0 * q0) * Base\n")
    ours = read_rows(calc(shared, rule, "tr-eur", tmp_path / "out") / "levels.csv", date="2013-03-14")[0]
    (published,) = read_rows(shared / "data/dax-2012-2015/expected/levels.csv", date="2013-03-14")
    scaled = Decimal(published["pr-eur"]) * Decimal(STARTS["tr-eur"]) / Decimal(STARTS["pr-eur"])
    # Half a cent of the price index, scaled up, is the most that its rounding can hide.
    assert abs(Decimal(ours["level"]) - scaled.quantize(Decimal("0.01"), ROUND_HALF_UP)) <= Decimal("0.01")
    assert Decimal(published["tr-eur"]) - Decimal(ours["level"]) > 20
