# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency, shares, free_float, family_stake, family_on_board
    F1..F9, EUR,      1000,   1,          0.3,          true
    T1,     EUR,      1000,   1,          0.25,         false
    T2,     EUR,      1000,   1,          0.05,         true
    T3,     EUR,      1000,   1,          0.249,        false
    T4,     EUR,      1000,   1,          0.049,        true
  members: |
    universe,       id
    Prime Standard, F1..F9
    Prime Standard, T1..T4
  prices: |
    date,       F1..F9, T1,  T2..T4
    2024-03-15, 100,    100, 100
    2024-03-18, 100,    122, 100

cases:
  - name: A stake of 25% qualifies, and so does one of 5% with a seat on a board
    start: {date: 2024-03-15, level: 1000}
    expect:
      members:
        2024-03-15: [F1..F9, T1, T2]
      levels:
        2024-03-18: 1020.00  # T1 gains 22% on an eleventh
