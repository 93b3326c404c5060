# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: ucits-capped
name: UCITS Capped
summary: Every instrument with a price, within the 5/10/40 limits of UCITS funds.
extends: [capped-all-share, blocks/ucits-capping]
variants:
  pr-eur: {}
