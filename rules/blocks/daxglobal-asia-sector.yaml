# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The 15 largest companies of one sector in Asia, equally weighted. An index sets `industry`.
extends: blocks/daxglobal-asia
source: {section: "2.6"}

schedule:
  review: {section: "2.6"}

selection:
  section: "2.6"
  where: country in countries and sector = industry
  filters:
    one_class:
      require: rank(market_value desc per company) = 1
      reason: a larger class of shares stands for its company
      interpretation: The guide takes 15 companies at equal weights, so each has one seat, for its largest class.
  take: 15

weighting: {by: 1}
