# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-financial-services
name: DAXglobal Asia Financial Services
summary: The 15 largest liquid companies of the sector Financial Services in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Financial Services}
variants:
  pr-eur: {isin: DE000A0LLQE0, alpha: N8BG}
  tr-eur: {isin: DE000A0LLQD2, alpha: N8BH}
  pr-usd: {isin: DE000A0MEND2, alpha: LZME}
  tr-usd: {isin: DE000A0MENC4, alpha: LZMD}
