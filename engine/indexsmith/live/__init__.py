"""Levels during the day, from ticks. The formulas and the engines are those of the close."""
