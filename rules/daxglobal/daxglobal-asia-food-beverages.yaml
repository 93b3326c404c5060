# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-food-beverages
name: DAXglobal Asia Food & Beverages
summary: The 15 largest liquid companies of the sector Food & Beverages in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Food & Beverages}
variants:
  pr-eur: {isin: DE000A0LLQC4, alpha: N8BE}
  tr-eur: {isin: DE000A0LLQB6, alpha: N8BF}
  pr-usd: {isin: DE000A0MENB6, alpha: LZMC}
  tr-usd: {isin: DE000A0MENA8, alpha: LZMB}  # the ISIN is repaired by its check digit, and unconfirmed
