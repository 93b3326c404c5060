# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-family-30
name: DAXplus Family 30
summary: The 30 largest liquid companies of the Prime Standard that a family owns or manages.
extends: daxplus-family
variants:
  tr-eur: {isin: DE000A0YKTN0, alpha: D1BN}
  pr-eur: {isin: DE000A0YKTP5, alpha: D1BP}

definitions:
  daily_turnover: {formula: "mean_over(turnover, 3 months)", about: The average daily turnover.}

selection:
  filters:
    traded: {require: known(daily_turnover), reason: its turnover is unknown}
    liquid: {require: daily_turnover >= 500_000, reason: "its daily turnover is below EUR 500,000"}
  rank: [sum(free_float_value per company) desc]
  one_seat_per: company
  take: 30
  interpretation: >-
    The guide takes 30 companies, so a company's liquid classes of shares count together and share one seat.
    The cap of 10% applies to both family indices.
