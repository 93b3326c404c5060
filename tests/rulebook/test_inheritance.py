"""A rule that extends several files."""

import pytest

from indexsmith import RuleError
from indexsmith.rulebook import RuleLoader
from support.running import write_rule

INDEX = "id: sample\nbase: {date: 2024-03-11, level: 1000}\nvariants: {pr-eur: {}}\n"
WEIGHTS = "extends: blocks/divisor\nweighting: {by: 1, count: weight / price}\n"


def rules(folder, text):
    (methodology,) = RuleLoader().load(write_rule(folder, INDEX + text))
    return methodology.variant("pr-eur").versions[0]


def test_each_file_is_laid_on_those_before_it(tmp_path):
    write_rule(tmp_path, WEIGHTS + "level: {places: 3, disruption_days: 4}", "first")
    write_rule(tmp_path, "level: {places: 5}", "second")
    found = rules(tmp_path, "extends: [first, second]")
    assert (found.places, found.disruption_days) == (5, 4)


def test_an_ancestor_of_two_files_does_not_undo_what_the_first_has_changed(tmp_path):
    write_rule(tmp_path, WEIGHTS + "currency: USD", "first")
    write_rule(tmp_path, "extends: blocks/divisor\nlevel: {places: 5}", "second")
    found = rules(tmp_path, "extends: [first, second]")
    assert (found.currency, found.places) == ("USD", 5)


def test_a_name_that_is_not_found_is_pointed_at(tmp_path):
    with pytest.raises(RuleError, match="no `blocks/momentun` to extend") as caught:
        rules(tmp_path, "extends:\n- blocks/divisor\n- blocks/momentun")
    assert caught.value.faults[0].location.line == 6


@pytest.mark.parametrize(
    ("names", "replaced"),
    [
        ("blocks/ucits-capping, capped-all-share", "`weighting.caps` of `blocks/ucits-capping`"),
        ("blocks/spin-offs-kept, own", "`adjustments.actions.spin_off.into` of `blocks/spin-offs-kept`"),
        ("own, blocks/two-tier-capping, blocks/ucits-capping", "`weighting.caps` of `blocks/two-tier"),
        ("own, blocks/size-coverage, blocks/rank-buffer", "`selection.admit` of `blocks/size-coverage`"),
        ("own, blocks/ucits-capping, limits", None),
        ("own, blocks/momentum, blocks/rank-buffer, blocks/ucits-capping", None),
        ("own, blocks/momentum, blocks/low-volatility", None),
    ],
)
def test_a_block_that_a_later_name_undoes_is_reported(tmp_path, names, replaced):
    write_rule(tmp_path, WEIGHTS, "own")
    write_rule(tmp_path, "parameters: {company_cap: 9%}", "limits")
    (methodology,) = RuleLoader().load(write_rule(tmp_path, f"{INDEX}extends: [{names}]"))
    assert [replaced in each.cause for each in methodology.warnings] == [True] * bool(replaced)
