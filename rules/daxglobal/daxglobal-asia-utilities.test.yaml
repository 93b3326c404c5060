# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,       currency, country, listing, sector,    shares
    U01..U15, EUR,      KR,      share,   Utilities, 2000000
    U16,      EUR,      KR,      share,   Utilities, 1000000
    U17,      EUR,      JP,      share,   Utilities, 9000000
  prices: |
    date,       id,       close, turnover
    2024-09-20, U01..U17, 100,   1000000
    2024-09-23, U01,      90,    1000000
    2024-09-23, U02..U17, 100,   1000000
  actions: |
    ex_date,    id,  type,     amount
    2024-09-23, U01, dividend, 10

cases:
  - name: The 15 largest are weighted equally, and a Korean dividend is reinvested net of 27.5%
    variant: tr-eur
    start: {date: 2024-09-20, level: 100}
    expect:
      members:
        2024-09-20: [U01..U15]
      levels:
        2024-09-23: 99.80  # c = 100 / (100 - 7.25) = 1.078167, and (1400 + 90 * 1.078167) / 15 = 99.802

  - name: The price index loses the whole dividend
    variant: pr-eur
    start: {date: 2024-09-20, level: 100}
    expect:
      levels:
        2024-09-23: 99.33  # 1490 / 15
