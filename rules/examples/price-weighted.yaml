# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: price-weighted
name: Price Weighted
family: Examples
summary: One share of each member of the DAX. The divisor absorbs splits and changes of members.
extends: blocks/divisor
base: {date: 1999-12-30, level: 1000}
variants:
  pr-eur: {}

selection:
  where: member_of("DAX")
  rank: [price desc]

weighting:
  by: price
  count: 1

adjustments:
  actions:
    split: {into: index}
    rights: {into: index}
    factor: {into: index}

changes:
  deletion: {after: [leaves DAX]}
  admission: {after: [joins DAX], do: add, count: 1}
