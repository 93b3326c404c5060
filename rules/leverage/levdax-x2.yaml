# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: levdax-x2
name: LevDAX x2
summary: Twice the daily return of the DAX, less the cost of financing.
extends: blocks/leverage
base: {date: 1987-12-30, level: 1000}
parameters:
  L: {value: 2, about: The leverage factor.}
variants:
  tr-eur: {isin: DE000A0C4B34, alpha: D1AJ}
  pr-eur: {isin: DE000A0Z3JF9, alpha: 2DMT}
