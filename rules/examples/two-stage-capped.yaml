# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: two-stage-capped
name: Two-Stage Capped
summary: Every instrument with a price, capped in two stages that each have a trigger.
extends: [capped-all-share, blocks/two-stage-capping]
variants:
  pr-eur: {}
