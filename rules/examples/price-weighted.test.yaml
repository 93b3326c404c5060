# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency
    S1..S3, EUR
  members: |
    universe, id
    DAX,      S1..S3
  prices: |
    date,       S1,  S2..S3
    2024-03-15, 100, 50
    2024-03-18, 53,  50
  actions: |
    ex_date,    id, type,  new_shares, old_shares
    2024-03-18, S1, split, 2,          1

cases:
  - name: The divisor absorbs a split
    start: {date: 2024-03-15, level: 1000}
    expect:
      levels:
        2024-03-18: 1020.00  # the divisor goes from 200 / 1000 to 150 / 1000, and 153 / 0.15
