# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-oil-gas
name: DAXglobal Asia Oil & Gas
summary: The 15 largest liquid companies of the sector Oil & Gas in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Oil & Gas}
variants:
  pr-eur: {isin: DE000A0LLQJ9, alpha: N8BK}
  tr-eur: {isin: DE000A0LLQH3, alpha: N8BL}
  pr-usd: {isin: DE000A0MENH3, alpha: LZMI}
  tr-usd: {isin: DE000A0MENG5, alpha: LZMH}  # the ISIN is repaired by its check digit, and unconfirmed
