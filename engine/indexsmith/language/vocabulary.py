"""What a formula may say: its names and functions, which depend on where it stands in a rule."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from indexsmith.errors import Location

Kind: TypeAlias = Literal["number", "condition", "text", "date", "duration", "numbers", "texts", "weights"]


@dataclass(frozen=True)
class Symbol:
    """A name with a value. It has one for `each` member, or one for the index."""

    kind: Kind
    about: str
    each: bool = False


@dataclass(frozen=True)
class Definition:
    """A name that a rule gives to a formula or, as a parameter, to a fixed value."""

    source: Any
    location: Location
    about: str = ""
    parameter: bool = False


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind | Literal["any", "key"]
    """`any` takes every kind, and a `key` is a number that `desc` may follow. `texts` takes one text too."""
    optional: bool = False
    repeats: bool = False
    single: bool = False
    """It must have one value for the whole index."""
    deferred: bool = False
    """The function gets a `Thunk`, and evaluates it in a scope of its choice."""
    context: str = ""
    """The inner context that the argument is checked in."""
    choices: str = ""
    """The argument is written out, and is among the context's choices of this name."""


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    parameters: tuple[Parameter, ...]
    result: Kind | Literal["as last"]
    about: str
    example: str
    run: Callable[..., Any] | None = None
    """Called with the frame and the arguments. Without it, the scope's method of the same name is."""
    shape: Literal["as arguments", "as last", "each", "aggregate"] = "as arguments"
    """Whether the result has a value for each member. An aggregate has one only with `per`."""
    groups: bool = False
    """It takes `per`."""

    @property
    def signature(self) -> str:
        parts = [
            f"{p.name}{', ...' if p.repeats else ''}{'?' if p.optional else ''}" for p in self.parameters
        ]
        return f"{self.name}({', '.join(parts)})"


@dataclass(frozen=True, eq=False)
class Context:
    """A place where formulas stand, such as the level formula or a selection filter."""

    title: str
    names: Mapping[str, Symbol]
    functions: Mapping[str, Function]
    choices: Mapping[str, Collection[str]] = field(default_factory=dict)
    inner: Mapping[str, Context] = field(default_factory=dict)
    """The contexts of deferred arguments. One that is not listed is this context itself."""
