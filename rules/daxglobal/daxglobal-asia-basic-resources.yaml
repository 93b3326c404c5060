# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-basic-resources
name: DAXglobal Asia Basic Resources
summary: The 15 largest liquid companies of the sector Basic Resources in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Basic Resources}
variants:
  pr-eur: {isin: DE000A0LLP82, alpha: N8BA}  # the ISIN is repaired by its check digit, and unconfirmed
  tr-eur: {isin: DE000A0LLP74, alpha: N8BB}
  pr-usd: {isin: DE000A0MEM75, alpha: LZM8}
  tr-usd: {isin: DE000A0MEM67, alpha: LZM7}  # the ISIN is repaired by its check digit, and unconfirmed
