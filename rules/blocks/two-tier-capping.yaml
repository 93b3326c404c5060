# yaml-language-server: $schema=../../schemas/methodology.schema.json
# One cap for the largest company and another for the rest. List it after the block that gives the index its form.
parameters:
  largest_cap: {value: 35%, about: The cap on the company that is largest before capping.}
  others_cap: {value: 20%, about: The cap on every other company.}

weighting:
  caps:
    - each: company
      limit: if rank(uncapped_weight desc) = 1 then largest_cap else others_cap
