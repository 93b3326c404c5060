# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency, country, shares, luxury_share, sub_sector, sub_sector_share
    F1..F5, EUR,      FR,      900,    0.9,          Fashion,    0.9
    F6,     EUR,      IT,      900,    0.9,          Fashion,    0.8
    W1..W5, EUR,      CH,      900,    0.9,          Watches,    0.7
    C1,     EUR,      IT,      5000,   0.9,          Cars,       0.6
    C2,     EUR,      DE,      900,    0.9,          Cars,       0.6
    C3,     EUR,      RU,      900,    0.9,          Cars,       0.6
    C4,     EUR,      DE,      900,    0.5,          Cars,       0.5  # no more than half from luxury
    C5,     EUR,      DE,      900,    0.9,          Cars,       0.6  # too little turnover
  fx: |
    date,                   USD
    2021-09-09..2021-09-17, 1.25
    2024-09-11..2024-09-23, 1.25

cases:
  - name: Five from a sub-sector at most, none from Russia, and caps from six trading days before
    start: {date: 2024-09-11, level: 100}
    market:
      prices: |
        date,                   id,     close, turnover
        2024-09-11..2024-09-23, F1..F6, 100,   4000000  # just USD 5 million
        2024-09-11..2024-09-23, W1..W5, 100,   4000000
        2024-09-11..2024-09-23, C2..C4, 100,   4000000
        2024-09-11..2024-09-23, C5,     100,   3900000
        2024-09-11,             C1,     50,    4000000
        2024-09-12,             C1,     100,   4000000
        2024-09-13..2024-09-20, C1,     120,   4000000
        2024-09-23,             C1,     132,   4000000
    expect:
      members:
        2024-09-20: [F1..F5, W1..W5, C1, C2]
      counts:
        # The eleven others are worth 990,000, which leaves C1 110,000.
        2024-09-11: {C1: 2200}  # a start is weighted at its own close
        2024-09-20: {C1: 1100}  # at the close of 12 September
      weights:
        2024-09-20: {C1: 11.7647%}  # 132,000 / 1,122,000: it has risen since the fixing
      levels:
        2024-09-20: 114.00  # 100 * (990,000 + 2200 * 120) / 1,100,000
        2024-09-23: 115.34  # C1 gains 10%: 114 * 1.0117647

  - name: In 2021 neither the country nor the sub-sector keeps a company out
    start: {date: 2021-09-17, level: 100}
    market:
      prices: |
        date,                   id,     close, turnover
        2021-09-09..2021-09-17, F1..F6, 100,   4000000
        2021-09-09..2021-09-17, W1..W5, 100,   4000000
        2021-09-09..2021-09-17, C1..C4, 100,   4000000
        2021-09-09..2021-09-17, C5,     100,   3900000
    expect:
      members:
        2021-09-17: [F1..F6, W1..W5, C1..C3]
      counts:
        2021-09-17: {C1: 1300}  # 13 * 90,000 / 9 / 100
