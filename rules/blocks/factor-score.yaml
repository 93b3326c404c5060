# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Ranks the candidates by a standardised score. An index defines `characteristic`, and may weight by
# `at_review(factor_score)`.
parameters:
  winsorised_share: {value: 0%, about: The share of the candidates at each end whose values are pulled in.}
  z_limit: {value: 3, about: The most standard deviations that count.}

definitions:
  peer_group: {formula: '"all"', about: "The candidates that are compared with each other, such as a sector."}
  lowest_counted:
    formula: percentile(characteristic, winsorised_share per peer_group)
    about: A lower characteristic counts as this.
  highest_counted:
    formula: percentile(characteristic, 100% - winsorised_share per peer_group)
    about: A higher characteristic counts as this.
  winsorised:
    formula: clamp(characteristic, lowest_counted, highest_counted)
    about: The characteristic without its outliers.
  z_score:
    formula: clamp(zscore(winsorised per peer_group), -z_limit, z_limit)
    about: The standard deviations by which a candidate lies above the mean of its peers.
  factor_score:
    formula: if z_score > 0 then 1 + z_score else 1 / (1 - z_score)
    about: A positive score, which is 1 for a candidate at the mean.

selection:
  filters:
    scored: {require: known(characteristic), reason: the data for its score is missing}
  rank: [factor_score desc, characteristic desc]
