# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,       currency, shares,    free_float
    H01..H22, EUR,      100000000, 1
  members: |
    universe, id
    HDAX,     H01..H22
  prices: |
    date,       id,       close, turnover
    2024-04-30, H01..H22, 50,    5000000
    2024-05-10, H01..H22, 50,    5000000
    2024-05-13, H01,      55,    5000000
    2024-05-13, H02..H22, 50,    5000000
  dividend_forecasts: |
    date,       id,       ex_date,    amount
    2024-04-02, H01,      2024-06-03, 10   # 20%
    2024-04-02, H02..H20, 2024-06-03, 2    # 4%
    2024-04-02, H21,      2024-06-03, 0.5  # 1%
    2024-04-02, H22,      2024-12-02, 10   # after the next review

cases:
  - name: The 20 highest yields of the coming half-year are weighted by yield, and capped
    start: {date: 2024-05-10, level: 100}
    expect:
      members:
        2024-05-10: [H01..H20]
      weights:
        # H01 would have 20 / (20 + 19 * 4) = 20.8%. The others share 90%.
        2024-05-10: {H01: 10%, H02..H20: 4.7368%}
      counts:
        2024-05-10: {H01: 2000000}  # 10% / 50 * 1 billion
      levels:
        2024-05-13: 101.00
