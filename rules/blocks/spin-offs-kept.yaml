# yaml-language-server: $schema=../../schemas/methodology.schema.json
# A spun-off company enters at a price of zero before its ex-date opens, and stays until the next review.
adjustments:
  actions:
    spin_off: {into: new_company, ratio: null, interpretation: null}
