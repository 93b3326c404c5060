"""The core. Methodology, market and state go in; figures, events and the next state come out.

Nothing here reads a file or a clock.
"""
