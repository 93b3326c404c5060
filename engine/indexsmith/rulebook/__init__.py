"""YAML to immutable, checked methodologies: inheritance, variants and dated versions."""

from indexsmith.rulebook.basket.rules import BasketRules
from indexsmith.rulebook.catalogue import RuleLoader, catalogue_paths
from indexsmith.rulebook.derived import DerivedRules
from indexsmith.rulebook.inline import RuleNames
from indexsmith.rulebook.methodology import Methodology, Series
from indexsmith.rulebook.rules import Rules

__all__ = [
    "BasketRules",
    "DerivedRules",
    "Methodology",
    "RuleLoader",
    "RuleNames",
    "Rules",
    "Series",
    "catalogue_paths",
]
