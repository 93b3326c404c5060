# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-construction-materials
name: DAXglobal Asia Construction & Materials
summary: The 15 largest liquid companies of the sector Construction & Materials in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Construction & Materials}
variants:
  pr-eur: {isin: DE000A0LLQA8, alpha: N8BC}  # the ISIN is repaired by its check digit, and unconfirmed
  tr-eur: {isin: DE000A0LLP90, alpha: N8BD}
  pr-usd: {isin: DE000A0MEM91, alpha: LZMA}
  tr-usd: {isin: DE000A0MEM83, alpha: LZM9}  # the ISIN is repaired by its check digit, and unconfirmed
