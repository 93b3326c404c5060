"""The values and the functions that a basket's formulas see."""
