# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-seasonal-strategy
name: DAXplus Seasonal Strategy
family: DAXplus
summary: The DAX, except that the level stands still in August and September.
extends: dax
interpretation: null
source: {section: "2.2"}
base: {date: 1987-12-30, level: 1000}
variants:
  tr-eur: {isin: DE000A0C4BV8, alpha: D1AB}
  pr-eur: {isin: DE000A0C4BU0, alpha: D1AA}

parameters:
  round_rights: {value: true, interpretation: null}
  limit_distributions: {value: false}
  cap: {value: 15%}

schedule:
  reinvestment:
    section: "2.2"
    about: The index is chained to its frozen level, so that October starts without a jump.
    day: last trading day
    months: [september]

level:
  hold: month(date) in [8, 9]

selection: {section: "2.2"}

chaining:
  also_at: reinvestment
  interpretation: >-
    The September chaining takes place during the freeze. At the end of September only K is set anew, and
    the counts and adjustment factors stay.

figures:
  F: round(K * ff * q * c * 100 / sum(q0), 5)
  interpretation: null

amendments:
  - effective: 2006-09-01
    version: "1.4"
    summary: The cap falls to 10% from the chaining of September 2006.
    set:
      parameters: {cap: {value: 10%}}
