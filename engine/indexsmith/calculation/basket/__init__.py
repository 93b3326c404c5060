"""Baskets: selection, weighting, capping, adjustments and chaining."""
