# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency, shares, free_float, sector,      export_share
    BANK,   EUR,      4000,   1,          Banks,       0.9
    D1..D5, EUR,      4000,   1,          Industrials, 0.6
    D6,     EUR,      4000,   1,          Industrials, 0.5
    M1..M5, EUR,      1000,   1,          Chemicals,   0.4
    M6,     EUR,      1000,   1,          Chemicals,   0.3
  members: |
    universe, id
    DAX,      BANK
    DAX,      D1..D6
    MDAX,     M1..M6
  prices: |
    date,       BANK, D1,  D2..D6, M1..M6
    2024-09-20, 100,  100, 100,    100
    2024-09-23, 100,  110, 100,    100

cases:
  - name: Five come from each index, without banks, and the cap makes them equal
    start: {date: 2024-09-20, level: 100}
    expect:
      members:
        2024-09-20: [D1..D5, M1..M5]  # D6 exports more than M1, but is the sixth of the DAX
      weights:
        2024-09-20: {D1..D5: 10%, M1..M5: 10%}
      counts:
        2024-09-20: {D1..D5: 1000, M1..M5: 1000}
      levels:
        2024-09-23: 101.00  # D1 gains 10% on a tenth
