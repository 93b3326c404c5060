# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,       currency, country, listing, shares
    C01..C20, EUR,      CN,      H-share, 2000000
    I1..I8,   EUR,      IN,      ADR,     2000000
    K1..K8,   EUR,      KR,      share,   9000000
    K9,       EUR,      KR,      share,   8000000
    T1..T4,   EUR,      TW,      share,   1000000
  prices: |
    date,       id,       close, turnover
    2024-09-20, C01..C20, 100,   1000000
    2024-09-20, I1..I8,   100,   1000000
    2024-09-20, K1..K9,   100,   1000000
    2024-09-20, T1..T4,   100,   1000000
  gdp: |
    country, gdp
    CN,      50
    IN,      20
    KR,      20
    TW,      10

cases:
  - name: Seats and weights follow each country's economy
    start: {date: 2024-09-20, level: 100}
    expect:
      members:
        2024-09-20: [C01..C20, I1..I8, K1..K8, T1..T4]  # K9 is large, but Korea has a fifth of the 40 seats
      weights:
        # China is cut from 50% to 30%. The others share 70% as 28%, 28% and 14%.
        2024-09-20: {C01..C20: 1.5%, I1..I8: 3.5%, K1..K8: 3.5%, T1..T4: 3.5%}
