# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: two-tier-capped
name: Two-Tier Capped
summary: Every instrument with a price, with the largest company capped at 35% and the others at 20%.
extends: [capped-all-share, blocks/two-tier-capping]
variants:
  pr-eur: {}
