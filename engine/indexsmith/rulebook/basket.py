"""The rules of a basket, as the calculation takes them. `schemas/basket.schema.json` describes each part."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from indexsmith.calendar import Duration
from indexsmith.language import Expression
from indexsmith.rulebook.attributes import Attribute
from indexsmith.rulebook.rules import Rules


@dataclass(frozen=True)
class Filter:
    name: str
    require: Expression
    reason: str
    warns: bool


@dataclass(frozen=True)
class Limit:
    per: Expression
    take: Expression


@dataclass(frozen=True)
class Tier:
    name: str
    where: Expression | None
    rank: tuple[Expression, ...]


@dataclass(frozen=True)
class Selection:
    at: str
    cutoff: str | None
    initial: Expression | None
    where: Expression | None
    filters: tuple[Filter, ...]
    rank: tuple[Expression, ...]
    ties: tuple[Expression, ...]
    take: Expression | None
    warns_if_short: bool
    limits: tuple[Limit, ...]
    tiers: tuple[Tier, ...]


@dataclass(frozen=True)
class Cap:
    each: Expression
    limit: Expression
    within: Expression | None


@dataclass(frozen=True)
class Optimisation:
    window: Duration
    returns: Expression
    objective: Expression
    maximise: bool
    constraints: tuple[Expression, ...]
    places: int
    fallback_when: Expression | None
    fallback_by: Expression | None


@dataclass(frozen=True)
class Weighting:
    fixing: str | None
    by: Expression | Optimisation
    caps: tuple[Cap, ...]
    count: Expression
    after_split: Expression
    free_float: Expression


@dataclass(frozen=True)
class Chaining:
    at: str
    also_at: str | None
    factor: Expression | None
    spread: Expression | None
    p0: Expression
    q0: Expression


@dataclass(frozen=True)
class Treatment:
    applies: Expression
    markdown: Expression | None
    ratio: Expression | None
    distribution: bool
    into_index: bool


@dataclass(frozen=True)
class Adjustments:
    factor: Expression
    places: int | None
    update: Mapping[str, Expression]
    limit_applies: Expression
    limit: Expression | None
    treatments: Mapping[str, Treatment]


@dataclass(frozen=True)
class Change:
    name: str
    after: tuple[str, ...]
    when: Expression | None
    effective: Expression
    do: str
    successor: tuple[str, ...]
    successor_where: Expression | None
    ranked_at: Expression | None
    keeps_without_successor: bool
    count: Expression | None
    chains: bool


@dataclass(frozen=True, eq=False)
class BasketRules(Rules):
    currency: str
    attributes: Mapping[str, Attribute]
    price_places: int | None
    rate_max_age: int
    sessions_of: Expression | None
    sessions_assumed: tuple[str, ...]
    opening: Expression
    hold: Expression | None
    disruption_days: int | None
    selection: Selection
    weighting: Weighting
    chaining: Chaining
    adjustments: Adjustments
    changes: tuple[Change, ...]
    weight: Expression
    F: Expression | None
    A: Expression | None
