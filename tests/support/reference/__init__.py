"""Plain calculations of the basket indices, in exact fractions, one day after another.

They are written from the guides and import nothing from the engine, so that the tests can compare the two.
"""
