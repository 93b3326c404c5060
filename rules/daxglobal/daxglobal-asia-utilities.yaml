# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-utilities
name: DAXglobal Asia Utilities
summary: The 15 largest liquid companies of the sector Utilities in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Utilities}
variants:
  pr-eur: {isin: DE000A0MEM59, alpha: LZM6}  # the ISIN is repaired by its check digit, and unconfirmed
  tr-eur: {isin: DE000A0MEM42, alpha: LZM5}  # the ISIN is repaired by its check digit, and unconfirmed
  pr-usd: {isin: DE000A0MENR2, alpha: LZMS}
  tr-usd: {isin: DE000A0MENQ4, alpha: LZMR}
