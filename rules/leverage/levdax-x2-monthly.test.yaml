# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  series: |
    date,                   DAX,   EURIBOR1M
    2024-03-15,             10000, 3.6
    2024-03-18..2024-04-19, 11000, 7.2
    2024-04-22,             12100, 7.2

cases:
  - name: The leverage and the rate are fixed from one third Friday to the next
    start: {date: 2024-03-15, level: 1000}
    expect:
      levels:
        2024-03-18: 1199.70  # 1000 * (1 + 2 * 10% - 3.6% * 3 / 360)
        2024-04-19: 1196.50  # 1000 * (1 + 2 * 10% - 3.6% * 35 / 360)
        2024-04-22: 1435.08  # 1196.50 * (1 + 2 * 10% - 7.2% * 3 / 360) = 1435.082
