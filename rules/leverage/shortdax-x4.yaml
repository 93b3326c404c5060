# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: shortdax-x4
name: ShortDAX x4
summary: Four times the inverse of the daily return of the DAX, plus interest.
extends: blocks/leverage
base: {date: 2006-12-29, level: 6596.92}
parameters:
  L: {value: -4, about: The leverage factor.}
variants:
  tr-eur: {isin: DE000A0SNAL0, alpha: 4NAQ}
  pr-eur: {isin: DE000A0Z3JD4, alpha: 2DMR}
