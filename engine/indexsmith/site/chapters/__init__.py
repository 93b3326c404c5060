"""The chapters of a guide that one version of the rules gives."""

from __future__ import annotations

from indexsmith.rulebook import BasketRules, DerivedRules, Methodology, Rules
from indexsmith.site.chapter import Chapter
from indexsmith.site.chapters import actions, changes, dates, derived, gate, level, selection, weighting


def chapters(methodology: Methodology, rules: Rules) -> list[Chapter]:
    own: list[Chapter] = []
    if isinstance(rules, BasketRules):
        own = [
            selection.selection(rules),
            weighting.weighting(rules),
            level.level(rules),
            actions.corporate_actions(rules, _net_rules(methodology, rules)),
            level.chaining(rules),
            changes.changes(rules),
            level.figures(rules),
        ]
    elif isinstance(rules, DerivedRules):
        own = [derived.level(rules), derived.inputs(rules), derived.updates(rules), derived.start(rules)]
    return [*own, dates.publication(methodology, rules), gate.gate(rules), dates.schedule(rules)]


def _net_rules(methodology: Methodology, rules: Rules) -> Rules | None:
    """The same version of the rules for the first `nr` variant."""
    every = methodology.series.values()
    version = next((each.versions.index(rules) for each in every if rules in each.versions), -1)
    return next((each.versions[version] for each in every if each.variant.startswith("nr")), None)
