# yaml-language-server: $schema=../../schemas/methodology.schema.json
# An index whose market value is divided by a divisor, which changes whenever the portfolio does.
extends: blocks/equity
calendar: xetra

definitions:
  divisor: {formula: K, about: The divisor. The output files call it K.}

schedule:
  rebalancing:
    about: The members are chosen and weighted at the close.
    day: third friday
    months: [march, june, september, december]

level:
  formula: sum(p * q * ff) / divisor

selection:
  at: rebalancing
  filters:
    listed: {require: not ended, reason: its listing has ended}

chaining:
  at: rebalancing
  factor: round(interim / exact_level, 10)

adjustments:
  update: {q: "round(q * factor, 6)"}
  actions:
    dividend: {into: index}
    bonus: {into: index}
    special_dividend: {into: index}
    spin_off: {into: index, interpretation: null}

changes:
  extraordinary event:
    after: [delisting, merger, takeover, nationalisation, insolvency, decision]
