# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,       currency, shares, free_float
    F01..F20, EUR,      1000,   1
  members: |
    universe, id
    DAX,      F01..F20
  prices: |
    date,                   F01..F20
    2024-06-21..2024-07-30, 100
    2024-07-31,             110
    2024-08-01..2024-09-27, 80
    2024-09-30,             88
    2024-10-01,             96.8

cases:
  - name: The level stands still in August and September, and October starts without a jump
    start: {date: 2024-06-21, level: 1000}
    expect:
      levels:
        2024-07-31: 1100.00
        2024-08-01: 1100.00
        2024-09-30: 1100.00
        2024-10-01: 1210.00  # 1100 * 96.8 / 88
