# yaml-language-server: $schema=../../schemas/methodology.schema.json
# An index and cash, mixed each day to aim at a volatility. A `tr` variant earns interest on the cash, and a
# `pr` variant is the excess return. An index adds `inputs.rate.series`.
extends: blocks/excess-return

parameters:
  target: {value: 10%, about: The volatility that the index aims at.}
  largest_exposure: {value: 150%, about: The most that is held in the underlying.}
  window: {value: 20 trading days, about: The days over which the volatility is measured.}
  lag: {value: 0 trading days, about: The time between the measurement and the close at which it is used.}
  tolerance: {value: 0%, about: How far the exposure may lie from its aim before it is changed.}

definitions:
  daily_return: {formula: "ln(U / as_of(date - 1 trading day, U))", about: The underlying's logarithmic return.}
  volatility:
    formula: as_of(date - lag, stdev_over(daily_return, window)) * sqrt(252)
    about: The yearly volatility of the underlying.
    symbol: σ
  aim:
    formula: target / max(volatility, target / largest_exposure)
    about: The exposure that meets the target.

state:
  exposure: {start: aim, about: The share of the index that is held in the underlying., symbol: w}

level:
  formula: max(0, I_T * (1 + exposure * (U / U_T - 1 - interest) + (if performance then interest else 0)))

triggers:
  rebalancing:
    set: {exposure: if abs(aim - exposure) > tolerance then aim else exposure}
