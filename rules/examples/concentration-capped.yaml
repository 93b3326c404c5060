# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: concentration-capped
name: Concentration Capped
summary: Every instrument with a price, with the large companies cut until they total 50% at most.
extends: [capped-all-share, blocks/concentration-capping]
variants:
  pr-eur: {}
