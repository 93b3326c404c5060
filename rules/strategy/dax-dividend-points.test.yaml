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
    2024-09-20..2024-12-23, 100
  actions: |
    ex_date,    id,  type,             amount
    2024-10-01, F01, dividend,         4
    2024-11-01, F02, special_dividend, 5
    2024-12-20, F03, bonus,            1
    2024-12-23, F04, dividend,         6

cases:
  - name: Dividends and bonuses add up until the chaining in December
    start: {date: 2024-09-20, level: 0}
    start_of:
      dax: {date: 2024-09-20, level: 1000}
    expect:
      levels:
        2024-09-30: 0.00
        2024-10-01: 2.00  # K = 1, and 4 * 1000 / 2,000,000 * 1000
        2024-11-01: 2.00  # a special dividend does not count
        2024-12-20: 2.50  # the chaining day includes its own
        # The special dividend's c = 1.052632 took the parent to 1002.63, so now K = 1.00263.
        2024-12-23: 3.01  # from zero: 1.00263 * 6 * 1000 / 2,000,000 * 1000
