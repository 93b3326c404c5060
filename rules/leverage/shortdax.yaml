# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: shortdax
name: ShortDAX
summary: The inverse of the daily return of the DAX, plus interest.
extends: blocks/leverage
base: {date: 2006-12-29, level: 6596.92}
parameters:
  L: {value: -1, about: The leverage factor.}
variants:
  tr-eur: {isin: DE000A0C4CT0, alpha: D1A8}
  pr-eur: {isin: DE000A0Z3H97, alpha: 2DMM}
