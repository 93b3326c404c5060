# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
cases:
  - name: The index earns twice the overnight rate on calendar days
    variant: tr-eur
    start: {date: 2024-03-15, level: 1000}
    market:
      series: |
        date,       DAX,   ESTR
        2024-03-15, 10000, 3.515  # with 0.085 it is 3.6%
        2024-03-18, 10200, 3.515
        2024-03-19, 10098, 3.515
    expect:
      levels:
        2024-03-18: 980.60  # 1000 * (1 - 2% + 2 * 3.6% * 3 / 360)
        2024-03-19: 990.60  # 980.60 * (1 + 1% + 2 * 3.6% / 360) = 990.602

  - name: A negative rate costs, and half a cent rounds up
    variant: pr-eur
    start: {date: 2019-09-27, level: 1000}
    market:
      series: |
        date,       DAXK, EONIA
        2019-09-27, 5000, -0.45
        2019-09-30, 5000, -0.40
    expect:
      levels:
        2019-09-30: 999.93  # 1000 * (1 - 2 * 0.45% * 3 / 360) = 999.925
