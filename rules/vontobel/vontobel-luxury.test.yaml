# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency, country, exchange, shares,   luxury_fashion, freely_tradable
    E1..E9, EUR,      FR,      XPAR,     50000000, true,           true
    US,     USD,      US,      XNYS,     30000000, true,           true
    SMALL,  EUR,      FR,      XPAR,     20000000, true,           true
  prices: |
    date,                   id,     close, turnover
    2024-03-15..2024-03-19, E1..E9, 100,   2000000
    2024-03-15..2024-03-19, SMALL,  100,   2000000
    2024-03-15,             US,     125,   2000000
    2024-03-18..2024-03-19, US,     115,   2000000
  fx: |
    date,                   USD
    2024-03-15..2024-03-18, 1.25
    2024-03-19,             1.15
  actions: |
    ex_date,    id, type,     amount
    2024-03-18, US, dividend, 10
  tax_rates: |
    country, rate
    US,      0.3

cases:
  - name: The ten largest are weighted equally, and a dividend is reinvested after tax
    start: {date: 2024-03-15, level: 100}
    expect:
      members:
        2024-03-15: [E1..E9, US]
      counts:
        2024-03-15: {E1..E9: 0.1, US: 0.1}  # 10 points over a price of EUR 100
      levels:
        # The count of US becomes 0.1 * 125 / (125 - 7) = 0.105932.
        2024-03-18: 99.75  # 90 + 0.105932 * 115 / 1.25 = 99.746
        2024-03-19: 100.59  # 90 + 0.105932 * 115 / 1.15
