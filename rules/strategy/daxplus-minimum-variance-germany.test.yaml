# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
# Each share rises on one day and falls back on the next, and no two move on the same day. So every mean and every
# covariance is zero, and a variance goes with the square of the logarithm of the rise: 1 for C1 to C9, 4 for W1
# (1.21 is 1.1 squared) and 9 for W2.
market:
  instruments: |
    id,     currency, shares, free_float
    C1..C9, EUR,      1000,   1
    W1..W2, EUR,      1000,   1
  members: |
    universe, id
    DAX,      C1..C9
    DAX,      W1..W2
  prices: |
    date,       C1,  C2,  C3,  C4,  C5,  C6,  C7,  C8,  C9,  W1,  W2
    2023-02-28, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100
    2023-03-01, 110
    2023-03-02, 100
    2023-03-06,    , 110
    2023-03-07,    , 100
    2023-03-08,    ,    , 110
    2023-03-09,    ,    , 100
    2023-03-13,    ,    ,    , 110
    2023-03-14,    ,    ,    , 100
    2023-03-15,    ,    ,    ,    , 110
    2023-03-16,    ,    ,    ,    , 100
    2023-03-20,    ,    ,    ,    ,    , 110
    2023-03-21,    ,    ,    ,    ,    , 100
    2023-03-22,    ,    ,    ,    ,    ,    , 110
    2023-03-23,    ,    ,    ,    ,    ,    , 100
    2023-03-27,    ,    ,    ,    ,    ,    ,    , 110
    2023-03-28,    ,    ,    ,    ,    ,    ,    , 100
    2023-03-29,    ,    ,    ,    ,    ,    ,    ,    , 110
    2023-03-30,    ,    ,    ,    ,    ,    ,    ,    , 100
    2023-04-03,    ,    ,    ,    ,    ,    ,    ,    ,    , 121
    2023-04-04,    ,    ,    ,    ,    ,    ,    ,    ,    , 100
    2023-04-05,    ,    ,    ,    ,    ,    ,    ,    ,    ,    , 133.1
    2023-04-06,    ,    ,    ,    ,    ,    ,    ,    ,    ,    , 100
    2024-02-29, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100
    2024-03-15, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100
    2024-03-18, 100, 100, 100, 100, 100, 100, 100, 100, 100, 113, 100

cases:
  - name: Uncorrelated shares are weighted by the inverse of their variance, up to the cap
    variant: pr-eur
    start: {date: 2024-03-15, level: 100}
    expect:
      weights:
        # C1 would have 1 / (9 + 1/4 + 1/9) = 10.7%. The 10% that the cap leaves are shared as 1/4 to 1/9.
        2024-03-15: {C1..C9: 10%, W1: 6.9231%, W2: 3.0769%}
      levels:
        2024-03-18: 100.90  # W1 gains 13% on 9/130
