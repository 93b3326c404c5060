# yaml-language-server: $schema=../../schemas/methodology.schema.json
# What the DAXglobal indices share: market values without free float, and a floor on turnover.
extends: blocks/deutsche-boerse-equity
family: DAXglobal
source: {guide: Leitfaden zu den DAXglobal-Indizes der Deutschen Börse, version: "1.6"}
interpretation: >-
  The indices follow the Xetra calendar. A member whose home market is closed keeps its last price, while the
  exchange rate moves on. A base date on which Xetra is closed takes the last closes before it.

variants:
  pr-eur: {}
  pr-usd: {}
  pr-gbp: {}
  tr-eur: {set: {intraday: null}}
  tr-usd: {set: {intraday: null}}
  tr-gbp: {set: {intraday: null}}

data:
  listing: {type: text, about: "The kind of security: share, ADR, GDR, H-share or red chip."}

parameters:
  turnover_window:
    value: 3 months
    about: The period over which turnover is averaged.
    interpretation: The guide names no period.
  round_rights: {section: "3.2"}

definitions:
  daily_turnover:
    formula: mean_over(in_currency(turnover, "USD"), turnover_window)
    about: The average daily turnover in US dollars.
  receipt: {formula: 'listing in ["ADR", "GDR"]', about: The security is a depositary receipt.}
  disadvantage: {section: "3.2"}

schedule:
  chaining: {section: "3.6"}

level:
  section: "3.1"
  formula: K * sum(p * q * c) / sum(p0 * q0) * Base

selection:
  filters:
    traded: {require: known(daily_turnover), reason: its turnover is unknown}

weighting:
  section: "3.7"
  by: market_value
  free_float: null

chaining: {section: "3.7"}
adjustments: {section: "3.4"}

changes:
  extraordinary event: {section: "3.8"}

figures: {section: "3.1"}
intraday: {every: 60 seconds, to: "22:00"}
