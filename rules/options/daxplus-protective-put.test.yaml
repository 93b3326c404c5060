# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  series: |
    date,       DAX,   DAX_SETTLEMENT
    2024-03-15, 10050, 10000
    2024-03-18, 9000
  options: |
    date,       underlying, type, expiry,     strike, price, inclusion_price
    2024-03-15, DAX,        put,  2024-04-19, 9500,   39,    40
    2024-03-15, DAX,        put,  2024-06-21, 9450,   89,    90
    2024-03-15, DAX,        put,  2024-06-21, 9500,   99,    100
    2024-03-15, DAX,        put,  2024-06-21, 9600,   119,   120
    2024-03-18, DAX,        put,  2024-06-21, 9500,   600

cases:
  - name: The three-month put with the lowest strike from 5% below halves a fall
    start: {date: 2024-03-15, level: 100}
    expect:
      levels:
        2024-03-18: 95.05  # 100 * (9000 + 600) / (10000 + 100) = 95.0495
