# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-infrastructure-transportation
name: DAXglobal Asia Infrastructure/Transportation
summary: The 15 largest liquid companies of the sector Infrastructure/Transportation in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Infrastructure/Transportation}
variants:
  pr-eur: {isin: DE000A0LLQG5, alpha: N8BI}
  tr-eur: {isin: DE000A0LLQF7, alpha: N8BJ}
  pr-usd: {isin: DE000A0MENF7, alpha: LZMG}
  tr-usd: {isin: DE000A0MENE0, alpha: LZMF}
