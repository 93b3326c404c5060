"""The formula language: grammar, type check and evaluation."""

from indexsmith.language.aggregate_functions import AGGREGATES
from indexsmith.language.checker import Checker
from indexsmith.language.expression import Expression
from indexsmith.language.functions import GENERAL
from indexsmith.language.scope import Missing, Scope, Thunk, Value
from indexsmith.language.trailing_functions import TRAILING
from indexsmith.language.vocabulary import Context, Definition, Function, Kind, Parameter, Symbol

__all__ = [
    "AGGREGATES",
    "GENERAL",
    "TRAILING",
    "Checker",
    "Context",
    "Definition",
    "Expression",
    "Function",
    "Kind",
    "Missing",
    "Parameter",
    "Scope",
    "Symbol",
    "Thunk",
    "Value",
]
