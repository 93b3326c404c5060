"""Weights from an objective and constraints. Its modules import scipy, so they are imported when needed."""
