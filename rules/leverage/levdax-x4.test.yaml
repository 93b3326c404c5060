# yaml-language-server: $schema=../../schemas/test.schema.json
# The markets are synthetic.
market:
  series: |
    date,       DAX,   ESTR
    2024-03-18, 10000, -0.085  # no interest
    2024-03-19, 8500,  -0.085

cases:
  - name: A loss of more than half resets the index at the threshold
    variant: tr-eur
    start: {date: 2024-03-18, level: 1000}
    expect:
      levels:
        # Half is lost at 8750. Then 500 * (1 + 4 * (8500 / 8750 - 1)) = 442.857, where no reset gives 400.
        2024-03-19: 442.86
