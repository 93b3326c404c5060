# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: modern-all-share
name: Modern All Share
family: Examples
summary: Every listed instrument by free-float value, with corporate actions treated as most providers do today.
extends:
  - blocks/divisor
  - blocks/rights-taken-up
  - blocks/spin-offs-kept
  - blocks/stock-mergers
  - blocks/share-updates
calendar: weekdays
currency: USD
base: {date: 2019-12-20, level: 1000}
variants:
  pr-usd: {}
  tr-usd: {}
  nr-usd: {}

selection:
  rank: [free_float_value desc]

weighting:
  by: free_float_value
  count: shares
  free_float: round(free_float, 4)

intraday: {every: 15 seconds, from: "09:00", to: "17:45", zone: Europe/Berlin}
