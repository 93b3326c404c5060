# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-maximum-dividend
name: DAXplus Maximum Dividend
family: Dividend
summary: The 20 companies of the HDAX with the highest expected dividend yield, weighted by that yield.
extends: blocks/weighting-factors
source: {section: "2.9"}
base: {date: 1999-05-21, level: 100}
variants:
  tr-eur: {isin: DE000A0XXDZ3, alpha: 1NGL}
  pr-eur: {isin: DE000A0XXEA4, alpha: 1NGX}

definitions:
  period_start:
    formula: if date = chaining_day then date else next_event("adjustment")
    about: The day after which a choice made now takes effect.
  period_end:
    formula: next_event("chaining", period_start + 1 day)
    about: The regular review that ends the period.
  expected_yield:
    section: "3.5.2"
    formula: converted(forecast_dividends(period_start, period_end)) / price
    about: The dividends expected until the next regular review, over the price.
    symbol: DY
  daily_turnover: {formula: "mean_over(turnover, 3 months)", about: The average daily turnover.}
  pays: {formula: expected_yield > 0, about: A dividend is expected in the period.}
  large: {formula: free_float_value >= 1e9, about: The company is large enough.}
  liquid: {formula: daily_turnover >= 2e6 otherwise false, about: The company is liquid enough.}
  qualifies: {formula: pays and large and liquid, about: The company meets every criterion.}
  cancelled:
    formula: has_action("dividend_cancelled", 6 months)
    about: The company has cancelled a dividend in the last six months.
    interpretation: A cancellation bars a company for the length of one period.
  paid_yield:
    formula: sum_actions("dividend", amount / p, 12 months)
    about: The dividends of the last twelve months, each over the close before its ex-date.
  stands_in:
    formula: count(is_member) = 0 and count(qualifies) < 20 and (paid_yield > 0 otherwise false)
    about: The index starts with too few payers, and the company has paid a dividend in the last twelve months.

schedule:
  chaining:
    section: "2.9"
    about: The members are chosen anew and reweighted at the close.
    day: second friday
    months: [may, november]
    interpretation: >-
      The index chains twice a year only. Version 1.19 changed the day without saying from which, so the
      present day applies throughout.
  cutoff: {section: "2.9", about: The yields for the review are measured., from: ranking, months: [april, october]}
  ranking: {section: "2.9", about: The monthly ranking list is drawn up., day: last trading day}
  adjustment: {section: "2.9", about: Extraordinary changes take effect at the close., day: second friday}

level: {section: "3.5.1"}
chaining: {section: "3.5.2"}

selection:
  section: "2.9"
  cutoff: cutoff
  where: member_of("HDAX")
  filters:
    cancelled: {require: not cancelled, reason: it has cancelled its dividend}
    traded: {require: is_member or known(daily_turnover), reason: its turnover is unknown}
    liquid: {require: is_member or liquid, reason: its daily turnover is below EUR 2 million}
    size: {require: is_member or large, reason: its free-float value is below EUR 1 billion}
    dividend: {require: is_member or pays or stands_in, reason: no dividend is expected in the period}
  rank: [expected_yield desc]
  take: 20
  admit:
    - {name: among the highest expected yields, where: qualifies}
    - name: tops up from the last period
      where: is_member
      rank: [previous_basis desc]
      interpretation: >-
        The best companies of the previous period are its members that are still in the HDAX. They are ranked
        and weighted by their yields of that period. A successor has the yield of the member that it replaced.
    - name: tops up at the start, by the dividends paid
      rank: [paid_yield desc]
      interpretation: >-
        A start has no previous members. The large and liquid companies that paid the highest yields in the
        last twelve months stand for them, and are weighted by those yields.

weighting:
  section: "3.5.2"
  by: as_of(cutoff, if qualifies then expected_yield else if is_member then previous_basis else paid_yield)
  caps: [{each: company, limit: 10%, section: "2.9"}]
  count: weight / price * 1e9
  interpretation: The yields are those at the end of the month, and the prices those of the chaining day.

changes:
  extraordinary event:
    successor: [named, next]
    successor_where: member_of("HDAX") and not cancelled
    ranked_at: previous_event("ranking")
    count: leaver_p * leaver_q * leaver_c / price
  replacement:
    section: "2.9"
    after: [leaves HDAX, dividend_cancelled]
    effective: next_event("adjustment", date) + 1 trading day
    successor: [next]
    successor_where: member_of("HDAX") and not cancelled
    ranked_at: previous_event("ranking")
    without_successor: keep
    count: leaver_p * leaver_q * leaver_c / price
    interpretation: The successor enters at the leaver's weight.

figures: {section: "3.1.1"}
