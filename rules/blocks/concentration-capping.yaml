# yaml-language-server: $schema=../../schemas/methodology.schema.json
# A cap on each company, then cuts of one large company at a time until the large ones are within their total. List it
# after the block that gives the index its form.
parameters:
  company_trigger: {value: 24%, about: The weight above which any one company sets off the cap.}
  company_cap: {value: 23%, about: The cap on every company once it is set off.}
  large_threshold: {value: 4.8%, about: The weight above which a company counts as large.}
  large_total_cap: {value: 50%, about: The most that the large companies may weigh in all.}
  reduced_weight: {value: 4.5%, about: The weight to which a large company is cut.}

definitions:
  large_total:
    about: The total weight of the large companies.
    formula: sum(if weight > large_threshold then weight else 0)
  passes_the_total:
    about: Whether the running total of the weights passes the cap at this company.
    formula: >-
      running_sum(weight, weight desc, uncapped_weight desc) > large_total_cap
      and sum_before(weight, weight desc, uncapped_weight desc) <= large_total_cap

weighting:
  caps:
    - {each: company, when: highest(weight) > company_trigger, limit: company_cap}
    - each: company
      while: large_total > large_total_cap
      where: passes_the_total or weight < reduced_weight
      limit: reduced_weight
