"""What lies ahead of a basket, as far as it is known at a close.

Both the forecast and the opening portfolio let the calculation itself run on past the last prices.
"""
