# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: shortdax-x2
name: ShortDAX x2
summary: Twice the inverse of the daily return of the DAX, plus interest.
extends: blocks/leverage
base: {date: 2006-12-29, level: 6596.92}
parameters:
  L: {value: -2, about: The leverage factor.}
variants:
  tr-eur: {isin: DE000A0SNAK2, alpha: D1A9}
  pr-eur: {isin: DE000A0Z3JB8, alpha: 2DMP}
