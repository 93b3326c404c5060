# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency, country
    S1..S2, USD,      US
  reference: |
    date,       id,     shares, free_float
    2024-03-15, S1..S2, 1000,   1
  tax_rates: |
    country, rate
    US,      0.25
  prices: |
    date,       S1,  S2
    2024-03-15, 100, 100
    2024-03-18, 96,  100
  actions: |
    ex_date,    id, type,     amount
    2024-03-18, S1, dividend, 4

cases:
  - name: A dividend lowers the divisor by its net amount
    variant: nr-usd
    start: {date: 2024-03-15, level: 1000}
    expect:
      levels:
        2024-03-18: 994.92  # the divisor goes from 200 to (200,000 - 3,000) / 1000, and 196,000 / 197
