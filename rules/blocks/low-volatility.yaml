# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Ranks the candidates by the volatility of their daily returns, the lowest first. An index adds
# `selection.take`, and may weight by `1 / volatility`.
parameters:
  volatility_window: {value: 12 months, about: The period of the daily returns.}

definitions:
  volatility:
    formula: stdev_over(log_return, volatility_window)
    about: The standard deviation of the daily returns in the index's currency.

selection:
  filters:
    return_history:
      require: known(as_of(date - volatility_window, price)) and known(volatility)
      reason: its price history is too short
  rank: [volatility]
