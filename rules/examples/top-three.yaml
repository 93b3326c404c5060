# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: top-three
name: Top Three
family: Examples
summary: The three highest closes of the weekday before each month begins, at 50%, 25% and 25%.
extends: blocks/equity
source: {guide: Index modelling exercise, publisher: Solactive AG}
calendar: weekdays
base: {date: 2020-01-01, level: 100}
variants:
  pr-eur: {}

schedule:
  rebalancing: {about: The members are chosen and weighted at the close., day: first trading day}
  cutoff: {about: The closes that rank the candidates., from: rebalancing, shift: 1 trading day earlier}

level:
  formula: sum(p * q)

selection:
  at: rebalancing
  cutoff: cutoff
  filters:
    priced: {require: price_age <= 10 otherwise false, reason: it has no recent price}
  rank: [price desc]
  take: 3

weighting:
  by: if as_of(cutoff, rank(price desc)) = 1 then 50% else 25%
  count: weight * exact_level / price

chaining:
  at: rebalancing

adjustments:
  update: {q: q * factor}
