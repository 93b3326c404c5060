# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  series: |
    date,                   DAX,   EBREXX_MM
    2024-03-01..2024-03-15, 10000, 100
    2024-03-18,             9000,  100
    2024-03-19..2024-04-03, 9900,  100.01
    2024-04-04,             9900,  100.02
    2024-04-05,             9999,  100.03

cases:
  - name: The index leaves the DAX after a shock, and returns when ten calm days have passed
    start: {date: 2024-03-15, level: 1000}
    expect:
      levels:
        # One return of ln(0.9) among ten is a volatility of 0.1054 / sqrt(10) * sqrt(252) = 53%.
        2024-03-18: 900.00
        2024-03-19: 900.09  # the money market, and not the rebound
        # The rebound is among the last ten returns up to 3 April, as Xetra is closed for two days at Easter.
        2024-04-04: 900.18  # still the money market: 900 * 100.02 / 100
        2024-04-05: 909.18  # the DAX again: 900.18 * 1.01
