# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: shortdax-x2-monthly
name: ShortDAX x2 Monthly
summary: Twice the inverse of the return of the DAX from one third Friday to the next, plus interest.
extends: blocks/leverage-monthly
base: {date: 2006-12-29, level: 6596.92}
parameters:
  L: {value: -2, about: The leverage factor.}
variants:
  tr-eur: {isin: DE000A0Z3LA6, alpha: 2DWL}
