# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The 15 largest companies of one sector in Asia, equally weighted. An index sets `industry`.
extends: blocks/daxglobal-asia
source: {section: "2.6"}

schedule:
  review: {section: "2.6"}

selection:
  section: "2.6"
  where: country in countries and sector = industry
  take: 15

weighting: {by: 1}
