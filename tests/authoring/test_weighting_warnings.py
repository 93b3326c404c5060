"""Keys under `weighting` that do not decide what the index holds are reported."""

import pytest

from support.running import indexsmith, write_rule
from support.small import Run

CLOSES = {"A": [100, 110], "B": [50, 50]}
REFERENCE = "date,id,shares,free_float\n2024-01-02,A,1000000,0.999\n2024-01-02,B,2000000,1"


@pytest.mark.parametrize("weighting", ["by: market_value", "count: weight * 1e9 / price"])
def test_counts_that_miss_the_weights_by_a_little(tmp_path, weighting):
    run = Run(tmp_path, CLOSES, f"weighting: {{{weighting}}}", reference=REFERENCE)
    assert any("do not give the weights" in warning for warning in run.warnings)
    assert "do not give these weights" in indexsmith("check", run.rule).output


def test_counts_that_only_round_the_weights(tmp_path):
    assert not Run(
        tmp_path, CLOSES, "weighting: {caps: [{each: id, limit: 50%}]}", reference=REFERENCE
    ).warnings


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        ("weighting: {after_split: q * ratio}", "after_split"),
        ("weighting: {free_float: 0.5}\nlevel: {formula: K * sum(p * q * c)}", "free_float"),
        (
            "weighting: {by: null, optimise: {returns: price, maximise: sum(x), subject_to: [x <= 0.5]}}",
            "returns",
        ),
    ],
)
def test_a_key_without_effect(tmp_path, rule, key):
    assert f"`{key}` has no effect" in indexsmith("check", Run(tmp_path, CLOSES, rule).rule).output


EQUAL = "weighting: {by: 1, count: weight * 1e9 / price, free_float: 1}"
CAPPED = "weighting: {by: market_value, count: shares * cap_factor, caps: [{each: id, limit: 50%}]}"
TILTED = "weighting: {by: market_value * free_float ^ 2, count: shares * free_float ^ 2, free_float: 1}"
UPDATE = "\nchanges: {recount: {after: [change of shares], do: update, count: %s}}"
SUCCESSOR = "\nchanges: {extraordinary event: {successor: [named], count: %s}}"


@pytest.mark.parametrize(
    ("block", "rule", "is_far_off"),
    [
        (", blocks/share-updates", EQUAL, True),
        (", blocks/share-updates", TILTED, True),
        (", blocks/share-updates", CAPPED, False),
        (", blocks/share-updates", "weighting: {by: market_value, count: shares}", False),
        (", blocks/stock-mergers", EQUAL, False),
        ("", CAPPED + UPDATE % "shares", True),
        ("", EQUAL + UPDATE % "q * 1.1", False),
        ("", EQUAL + SUCCESSOR % "shares", True),
        ("", EQUAL + SUCCESSOR % "leaver_p * leaver_q / price", False),
        ("", CAPPED + SUCCESSOR % "floor(shares)", False),
    ],
)
def test_a_count_between_reviews_on_another_scale(tmp_path, block, rule, is_far_off):
    head = f"id: mine\nextends: [blocks/divisor{block}]\nbase: {{date: 2024-03-11, level: 1000}}\n"
    result = indexsmith("check", write_rule(tmp_path, head + "variants: {pr-eur: {}}\n" + rule))
    assert (result.exit_code, "weight can be far off" in result.output) == (0, is_far_off)
