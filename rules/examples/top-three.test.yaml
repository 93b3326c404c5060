# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  instruments: |
    id,     currency
    S1..S4, EUR
  prices: |
    date,       S1, S2, S3, S4
    2019-12-31, 40, 30, 20, 10
    2020-01-01, 40, 50, 20, 60
    2020-01-02, 44, 50, 20, 90

cases:
  - name: The closes of the day before rank the candidates
    expect:
      weights:
        2020-01-01: {S1: 50%, S2: 25%, S3: 25%}
      levels:
        2020-01-02: 105.00  # S1 gains 10% on a half
