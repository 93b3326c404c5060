"""Baskets: indices that hold shares.

`engine` takes a basket through time. It plans a run of days in `runs`, and values that in `valuation`. The
packages below this one each hold one part of the rules.
"""
