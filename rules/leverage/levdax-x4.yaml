# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: levdax-x4
name: LevDAX x4
summary: Four times the daily return of the DAX, less the cost of financing.
extends: blocks/leverage
base: {date: 1987-12-30, level: 1000}
parameters:
  L: {value: 4, about: The leverage factor.}
variants:
  tr-eur: {isin: DE000A0SNAM8, alpha: 4NAS}
  pr-eur: {isin: DE000A0Z3JH5, alpha: 2DMV}
