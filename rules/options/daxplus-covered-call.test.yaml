# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  series: |
    date,                   DAX,   DAX_SETTLEMENT
    2024-01-19,             10050, 10000
    2024-01-22..2024-02-15, 10200
    2024-02-16,             10750, 10700
    2024-02-19,             10600
  options: |
    date,                   underlying, type, expiry,     strike, price, inclusion_price
    2024-01-19,             DAX,        call, 2024-02-16, 10400,  36,    35
    2024-01-19,             DAX,        call, 2024-02-16, 10500,  21,    20
    2024-01-19,             DAX,        call, 2024-02-16, 10550,  16,    15
    2024-01-22..2024-02-15, DAX,        call, 2024-02-16, 10500,  60
    2024-02-16,             DAX,        call, 2024-03-15, 11200,  31,    30
    2024-02-16,             DAX,        call, 2024-03-15, 11250,  26,    25
    2024-02-19,             DAX,        call, 2024-03-15, 11200,  10

cases:
  - name: The highest strike up to 5% above the settlement price is sold, and settled a month later
    start: {date: 2024-01-19, level: 100}
    expect:
      levels:
        2024-01-22: 101.60  # the strike is 10500: 100 * (10200 - 60) / (10000 - 20)
        2024-02-16: 105.21  # the call pays 200: 100 * (10700 - 200) / 9980
        2024-02-19: 104.42  # the strike is 11200, below 11235: 105.21 * (10600 - 10) / (10700 - 30)
