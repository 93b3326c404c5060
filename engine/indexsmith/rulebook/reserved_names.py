"""Which names of a basket's formulas a rule may use for something of its own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from indexsmith.language import Context, Symbol

_RESERVED = """
K amount announced c cap_factor chaining_day currency cutoff date dividend_disadvantage ended
ex_date ex_price exact_level factor ff id interim is_member leaver_c leaver_ff leaver_p leaver_q
level local_price log_return markdown new_price new_shares old_shares optimum p p0 previous_basis
price price_age q q0 ranked ratio subscription_price turnover volume weight x
"""
RESERVED = frozenset(_RESERVED.split())
"""The names of release 1.0.0, which no rule may redefine. Never add to them: every other name of the engine
gives way to a rule's own attribute, parameter or definition, so that a release cannot break a rule."""


def give_way(contexts: Iterable[Context], taken: Iterable[str], attributes: Mapping[str, Symbol]) -> None:
    """Remove the engine's meaning of the names that a rule has `taken` from contexts that are being built."""
    for context in contexts:
        assert isinstance(context.names, dict)
        for name in taken:
            context.names.pop(name, None)
            if name in attributes and "id" in context.names:
                context.names[name] = attributes[name]
