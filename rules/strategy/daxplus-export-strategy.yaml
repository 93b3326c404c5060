# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-export-strategy
name: DAXplus Export Strategy
family: DAXplus
summary: The five companies of the DAX and the five of the MDAX that earn the most of their revenue abroad.
extends: blocks/deutsche-boerse-equity
source: {section: "2.3"}
base: {date: 2002-03-18, level: 100}
variants:
  tr-eur: {isin: DE000A0C4BX4, alpha: D1EP, set: {intraday: null}}
  pr-eur: {isin: DE000A0C4BW6, alpha: D1EK}

data:
  export_share: {about: The share of the last business year's revenue earned outside Germany., min: 0, max: 1}

definitions:
  parent: {formula: if member_of("DAX") then "DAX" else "MDAX", about: The index that the company belongs to.}

schedule:
  review: {section: "2.3", about: The members are chosen anew., from: chaining, months: [september]}

selection:
  section: "2.3"
  at: review
  where: member_of(["DAX", "MDAX"])
  filters:
    sector:
      require: sector not in ["Banks", "Financial Services"]
      reason: banks and financial services are not considered
    one_class:
      require: rank(market_value desc per company) = 1
      reason: a larger class of shares stands for its company
      interpretation: Ten companies are needed to meet the cap, so each has one seat, for its largest class.
  rank: [export_share desc]
  take: 10
  limits: [{per: parent, take: 5}]
  interpretation: >-
    The guide takes ten companies, the best of each index. That is read as five from each. A member that
    leaves both indices stays until the next review.

weighting:
  section: "2.3"
  caps: [{each: company, limit: 10%, section: "3.1.3"}]

changes:
  extraordinary event:
    successor: [named, next]
    successor_where: member_of(["DAX", "MDAX"])
    count: floor(leaver_p * leaver_q * leaver_ff * leaver_c / (price * round(free_float, 4)))
    interpretation: >-
      Ten members are needed to meet the cap, so the next company of the last ranking succeeds one that
      leaves. It enters at the leaver's weight, which keeps the index equally weighted.
