# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: levdax-x2-monthly
name: LevDAX x2 Monthly
summary: Twice the return of the DAX from one third Friday to the next, less the cost of financing.
extends: blocks/leverage-monthly
base: {date: 1987-12-30, level: 1000}
parameters:
  L: {value: 2, about: The leverage factor.}
variants:
  tr-eur: {isin: DE000A0Z3K92, alpha: 2DWK}
