# yaml-language-server: $schema=../../schemas/methodology.schema.json
# A cap on each company, then one on the total of the large ones, each with a trigger. List it after the block that
# gives the index its form.
parameters:
  company_trigger: {value: 24%, about: The weight above which any one company sets off the first stage.}
  company_cap: {value: 20%, about: The cap on every company in the first stage.}
  large_threshold: {value: 4.5%, about: The weight above which a company counts as large.}
  large_total_trigger: {value: 48%, about: The total of the large companies above which the second stage applies.}
  large_total_cap: {value: 40%, about: The total to which the second stage scales the large companies.}

definitions:
  large_total:
    about: The total weight of the large companies.
    formula: sum(if weight > large_threshold then weight else 0)

weighting:
  caps:
    - {each: company, when: highest(weight) > company_trigger, limit: company_cap}
    - {each: company, when: large_total > large_total_trigger, total_of: weight > large_threshold, limit: large_total_cap}
