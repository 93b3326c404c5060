# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia-technology-telecommunication
name: DAXglobal Asia Technology/Telecommunication
summary: The 15 largest liquid companies of the sector Technology/Telecommunication in Asia, equally weighted.
extends: blocks/daxglobal-asia-sector
parameters: {industry: Technology/Telecommunication}
variants:
  pr-eur: {isin: DE000A0MEM34, alpha: LZM4}
  tr-eur: {isin: DE000A0MEM26, alpha: LZM3}
  pr-usd: {isin: DE000A0MENP6, alpha: LZMQ}
  tr-usd: {isin: DE000A0MENN1, alpha: LZMP}
