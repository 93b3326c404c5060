# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,       currency, shares, free_float
    A,        EUR,      5000,   1
    F01..F10, EUR,      2000,   0.5
  members: |
    universe, id
    DAX,      A
    DAX,      F01..F10
  prices: |
    date,       A,   F01, F02..F10
    2024-03-15, 100, 90,  90
    2024-03-18, 110, 90,  90
    2024-03-19, 110, 87,  90
    2024-03-20, 56,  87,  90
  actions: |
    ex_date,    id,  type,     amount, new_shares, old_shares
    2024-03-19, F01, dividend, 3
    2024-03-20, A,   split,    ,       2,          1

cases:
  - name: The cap holds at a chaining, and the performance index reinvests a dividend
    variant: tr-eur
    start: {date: 2024-03-15, level: 1000}
    expect:
      # The ten others are worth 90 * 2000 * 0.5 each. Their 900,000 are 90%, which leaves A 100,000.
      weights:
        2024-03-15: {A: 10%, F01..F10: 9%}
      counts:
        2024-03-15: {A: 1000, F01..F10: 2000}
      # K = 2,300,000 / 1,000,000, so the level is the portfolio's value over 1000.
      levels:
        2024-03-18: 1010.00  # 110 * 1000 + 900,000
        2024-03-19: 1010.00  # c = 90 / 87 = 1.034483, and F01 is worth 90,000.02
        2024-03-20: 1012.00  # c = 2, and A is worth 56 * 1000 * 2

  - name: The price index drops with a dividend, but not with a split
    variant: pr-eur
    start: {date: 2024-03-15, level: 1000}
    expect:
      levels:
        2024-03-19: 1007.00  # 110,000 + 87,000 + 810,000
        2024-03-20: 1009.00

  - name: A rights issue is adjusted by the value of the right
    variant: pr-eur
    start: {date: 2024-03-15, level: 1000}
    market:
      prices: |
        date,       A,   F01, F02..F10
        2024-03-15, 100, 90,  90
        2024-03-18, 100, 88,  90
      actions: |
        ex_date,    id,  type,   new_shares, old_shares, price
        2024-03-18, F01, rights, 1,          4,          70
    expect:
      levels:
        # R = (90 - 70) / (4 + 1) = 4 and c = 90 / 86 = 1.046512. F01 is worth 92,093.06, the others 910,000.
        2024-03-18: 1002.09

  - name: The cap is 15% until the chaining of September 2006
    start: {date: 2006-06-16, level: 1000}
    market:
      actions: null
      prices: |
        date,                   A,   F01..F10
        2006-06-16..2006-09-18, 100, 90
    expect:
      counts:
        2006-06-16: {A: 1588}  # 900,000 * 15 / 85 / 100 = 1588.2
        2006-09-15: {A: 1000}
      levels:
        2006-09-18: 1000.00

  - name: Nine members cannot meet a cap of 10%
    start: {date: 2024-03-15, level: 1000}
    market:
      members: |
        universe, id
        DAX,      F01..F09
    expect:
      error: cannot be met
