"""YAML to immutable, checked methodologies: inheritance, variants and dated versions."""

from indexsmith.rulebook.basket import BasketRules
from indexsmith.rulebook.catalogue import RuleNames, Shelf, catalogue_paths
from indexsmith.rulebook.derived import DerivedRules
from indexsmith.rulebook.methodology import Methodology, Series
from indexsmith.rulebook.rules import Rules

__all__ = [
    "BasketRules",
    "DerivedRules",
    "Methodology",
    "RuleNames",
    "Rules",
    "Series",
    "Shelf",
    "catalogue_paths",
]
