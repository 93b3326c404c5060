# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,       currency, shares, free_float
    D01..D14, EUR,      2000,   1
    X,        EUR,      1000,   1
    Y,        EUR,      2000,   1
  members: |
    universe, id
    DAX,      D01..D14
    DAX,      X
    DAX,      Y
  prices: |
    date,                   D01..D14, X,   Y
    2024-05-14,             50,       100, 50
    2024-09-20,             50,       100, 50
    2024-09-23..2024-10-10, 50,       115, 50

cases:
  - name: The 15 highest yields are chosen, and a special dividend does not count
    start: {date: 2024-09-20, level: 100}
    market:
      actions: |
        ex_date,    id,       type,             amount
        2024-05-15, D01..D14, dividend,         2  # 4%
        2024-05-15, X,        dividend,         3  # 3%
        2024-05-15, Y,        dividend,         1  # 2%
        2024-05-15, Y,        special_dividend, 4
    expect:
      members:
        2024-09-20: [D01..D14, X]
      weights:
        2024-09-20: {D01..D14: 6.67%, X: 6.67%}  # each is worth 100,000
      levels:
        2024-09-23: 101.00  # X gains 15% on a fifteenth

  - name: A member that cancels its dividend is replaced after two full trading days
    start: {date: 2024-09-20, level: 100}
    market:
      actions: |
        ex_date,    id,       type,               amount, announced
        2024-05-15, D01..D14, dividend,           2
        2024-05-15, X,        dividend,           3
        2024-05-15, Y,        dividend,           1
        2024-11-15, D01,      dividend_cancelled, ,       2024-10-07  # no chaining lies in between
    expect:
      members:
        2024-10-08: [D01..D14, X]
        2024-10-09: [D02..D14, X, Y]
      levels:
        2024-10-10: 101.00
