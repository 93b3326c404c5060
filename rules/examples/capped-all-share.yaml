# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: capped-all-share
name: Capped All Share
family: Examples
summary: Every instrument with a price, weighted by free-float value and capped at 10%.
extends: blocks/deutsche-boerse-equity
base: {date: 1999-12-30, level: 1000}
variants:
  pr-eur: {}
  tr-eur: {}

selection:
  filters:
    priced: {require: price_age <= 10 otherwise false, reason: it has no close in the last ten days}
  rank: [free_float_value desc]

weighting:
  caps: [{each: company, limit: 10%}]
