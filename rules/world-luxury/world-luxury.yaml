# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: world-luxury
name: World Luxury Index
family: Luxury
summary: The 20 largest and most liquid companies of the luxury goods industry, weighted by market value.
extends: blocks/deutsche-boerse-equity
source: {guide: Leitfaden zum World Luxury Index, version: "1.5", section: "1.1"}
interpretation: >-
  The guide dates its versions by month. Each applies from the first review or chaining in or after that
  month, even where version 1.4 calls itself a clarification.
base:
  date: 2007-02-02
  level: 100
  history_from: 2001-12-31
  section: "1.1"
  interpretation: The history before the base date is calculated from the earlier date and scaled to the base.
variants:
  pr-eur: {isin: DE000A0LLPU8, alpha: N8WV}

data:
  luxury_share: {about: The share of revenue that comes from luxury goods., min: 0, max: 1}
  sub_sector: {type: text, about: The company's sub-sector of luxury goods.}
  sub_sector_share: {about: The share of revenue that comes from that sub-sector., min: 0, max: 1}
  trading_ban:
    type: date
    about: The day from which the HFCAA bans trading, for a company on the SEC's conclusive list.
    optional: true

parameters:
  turnover_window:
    value: 6 months
    about: The period over which turnover is averaged.
    section: "1.1"
    interpretation: Version 1.1 names no period, so that of version 1.5 applies throughout.
  round_rights: {value: false, section: "2.2", interpretation: The guide names no rounding of rights.}
  limit_distributions: {value: true, section: "2.4"}

definitions:
  daily_turnover:
    formula: mean_over(in_currency(turnover, "USD"), turnover_window)
    about: The average daily turnover in US dollars.
  disadvantage: {section: "2.2"}

schedule:
  chaining: {section: "2.6"}
  review: {section: "1.1", about: The members are chosen anew., from: chaining, months: [september]}
  fixing:
    section: "2.6.2"
    about: The closes that fix the counts and the caps.
    day: third friday
    months: [march, june, september, december]
    shift: 8 days earlier

level:
  section: "2.1"
  formula: K * sum(p * q * c) / sum(p0 * q0) * Base

selection:
  section: "1.1"
  at: review
  cutoff: fixing
  where: known(luxury_share)
  filters:
    industry: {require: luxury_share > 50%, reason: no more than half of its revenue is from luxury goods}
    traded: {require: known(daily_turnover), reason: its turnover is unknown}
    liquid: {require: daily_turnover >= 5e6, reason: its daily turnover is below USD 5 million}
  rank: [market_value desc]
  take: 20
  interpretation: >-
    The candidates are the companies for which the data gives a share of luxury revenue. They are judged on
    the closes of the fixing day, because the business forecast names the new members. Liquidity is a
    floor, and gives no rank.

weighting:
  section: "2.6.2"
  fixing: fixing
  by: market_value
  free_float: null
  caps: [{each: company, limit: 10%, section: "2.3"}]
  interpretation: >-
    The counts and caps are fixed on the closes of the fixing day, and K on those of the chaining day. A
    split or an issue of free shares in between scales the fixed count. New shares that are paid for count
    once the data has them.

chaining: {section: "2.6.2"}

adjustments:
  section: "2.2"
  distribution_limit: {section: "2.4"}

changes:
  extraordinary event:
    section: "2.6.3"
    count: leaver_p * leaver_q * leaver_c / price
    chain: false
    interpretation: >-
      The printed formula for a successor's count leaves out the leaver's c, and would not keep the weight.
      The successor takes over the leaver's base price and base count, so that no chaining is needed.

figures:
  section: "2.1"
  F: round(K * q * c * 100 / sum(q0), 5)

intraday: {section: "1.1", to: "22:15"}

amendments:
  - effective: 2008-10-01
    version: "1.1"
    summary: The hours of calculation change. The earlier hours are not published.

  - effective: 2022-03-01
    version: "1.2"
    summary: Russian companies and their depositary receipts are excluded, and leave at the March chaining.
    set:
      selection:
        filters:
          Russia: {section: "1.1", require: country != "RU", reason: Russian companies are excluded}
      changes:
        Russian company:
          section: "1.1"
          when: country = "RU"
          interpretation: Its seat stays empty until the next review.

  - effective: 2022-08-01
    version: "1.3"
    summary: A business forecast is published five trading days before each chaining, and again two days before.
    set:
      schedule:
        fixing: {section: "2.6.1", day: null, months: null, from: chaining, shift: 6 trading days earlier}
        announcement:
          section: "2.6.1"
          about: The business forecast is published.
          from: chaining
          shift: 5 trading days earlier
        second_announcement:
          section: "2.6.1"
          about: The forecast is published again, with the actions that have become known.
          from: chaining
          shift: 2 trading days earlier

  - effective: 2023-07-01
    version: "1.4"
    summary: >-
      Candidates are ranked by their revenue from a sub-sector, with at most five from each. Companies that
      face a trading ban under the HFCAA are removed.
    set:
      definitions:
        faces_ban:
          section: "2.5.1"
          formula: as_of(previous_event("ban_check"), trading_ban <= date + 6 months otherwise false)
          about: At the last check, a trading ban lay no more than six months ahead.
      schedule:
        ban_check:
          section: "2.5.1"
          about: The SEC's list under the HFCAA is checked.
          day: last trading day
          months: [january, april, july, october]
        ban_announcement:
          section: "2.5.1"
          about: The removals under the HFCAA are announced.
          day: first trading day
          months: [march, june, september, december]
      selection:
        filters:
          HFCAA: {section: "2.5.1", require: not faces_ban, reason: it faces a trading ban under the HFCAA}
        rank: [sub_sector_share desc, market_value desc]
        limits:
          - per: sub_sector
            take: 5
            section: "1.1"
            interpretation: The index has 20 issues, so a company's second class of shares takes a seat of its own.
      changes:
        trading ban:
          section: "2.5.1"
          when: faces_ban
          successor: []
          interpretation: >-
            The member leaves at the next chaining. The guide names no successor; `successor: [next]` would
            take the next company of the ranking.

  - effective: 2023-10-01
    version: "1.5"
    summary: The address of the website changes.
