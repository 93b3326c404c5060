# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Ranks the candidates by the rise of their price in the listing currency. An index adds `selection.take`.
parameters:
  momentum_window: {value: 12 months, about: The period over which the rise is measured.}
  momentum_lag: {value: 1 month, about: How long before the review's cut-off day that period ends.}

definitions:
  momentum_price:
    formula: in_listing_currency(adjusted_price)
    about: The price in the listing currency, adjusted for every action except ordinary dividends.
  momentum:
    formula: >-
      as_of(date - momentum_lag, momentum_price / as_of(date - momentum_window, momentum_price)) - 1
    about: The rise of the price over the period.

selection:
  filters:
    price_history: {require: known(momentum), reason: its price history is too short}
  rank: [momentum desc]
