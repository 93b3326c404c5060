# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The 5/10/40 limits of UCITS funds. List it after the block that gives the index its form.
parameters:
  company_cap: {value: 10%, about: The cap on every company.}
  large_threshold: {value: 5%, about: The weight above which a company counts as large.}
  large_total_cap: {value: 40%, about: The most that the large companies may weigh in all.}

definitions:
  stays_large:
    about: Whether a company is large, and fits within the total together with all that are larger.
    formula: weight > large_threshold and running_sum(weight, uncapped_weight desc) <= large_total_cap

weighting:
  caps:
    - {each: company, limit: company_cap}
    - {each: company, where: not stays_large, limit: large_threshold}
