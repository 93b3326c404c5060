"""Convex quadratic programmes in floating point. This package knows nothing of indices."""
