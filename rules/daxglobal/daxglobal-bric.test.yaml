# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency, country, exchange, listing, shares
    C1,     USD,      CN,      XHKG,     H-share, 40000000
    C2..C5, USD,      CN,      XHKG,     H-share, 10000000
    B1..B4, USD,      BR,      XNYS,     ADR,     6500000
    B5,     USD,      BR,      BVMF,     share,   9000000
    I1..I4, USD,      IN,      XNYS,     ADR,     6500000
    R1..R2, USD,      RU,      XLON,     GDR,     6500000
  prices: |
    date,                   id,     close, turnover
    2024-09-20,             C1,     10,    2000000
    2024-09-23,             C1,     11,    2000000
    2024-09-20..2024-09-23, C2..C5, 10,    2000000
    2024-09-20..2024-09-23, B1..B5, 10,    2000000
    2024-09-20..2024-09-23, I1..I4, 10,    2000000
    2024-09-20..2024-09-23, R1..R2, 10,    2000000
  fx: |
    date,       USD
    2024-09-20, 1.25
    2024-09-23, 1.00

cases:
  - name: A country is capped at 35%, and a company's excess stays within its country
    variant: pr-usd
    start: {date: 2024-09-20, level: 100}
    expect:
      members:
        2024-09-20: [B1..B4, C1..C5, I1..I4, R1..R2]  # B5 is no depositary receipt
      weights:
        # China has 80 of 145, and is cut to 35%. The ten others share 65%.
        # Half of China is 17.5%, so C1 is cut to 10%, and the four others share 25%.
        2024-09-20: {C1: 10%, C2..C5: 6.25%, B1..B4: 6.5%, I1..I4: 6.5%, R1..R2: 6.5%}
      levels:
        2024-09-23: 101.00  # C1 gains 10%

  - name: The euro variant moves with the dollar too
    variant: pr-eur
    start: {date: 2024-09-20, level: 100}
    expect:
      levels:
        2024-09-23: 126.25  # 101 * 1.25 / 1.00
