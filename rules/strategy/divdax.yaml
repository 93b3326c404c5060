# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: divdax
name: DivDAX
family: Dividend
summary: The 15 companies of the DAX with the highest dividend yield, weighted by free-float value.
extends: blocks/deutsche-boerse-equity
source: {section: "2.1"}
base: {date: 1999-09-20, level: 100}
variants:
  tr-eur: {isin: DE000A0C33D1, alpha: GSUL}
  pr-eur: {isin: DE000A0C33C3, alpha: GSUK}

definitions:
  dividend_yield:
    section: "2.1"
    formula: sum_actions("dividend", amount / p, 12 months)
    about: The ordinary dividends of the last twelve months, each over the close before its ex-date.
    interpretation: The guide names no period. Twelve months up to the review take in one dividend season.
  still_pays:
    section: "2.1"
    formula: dividend_yield > 0 and not has_action("dividend_cancelled", 12 months)
    about: The company has not ceased to pay dividends.
    interpretation: It has paid one in the last twelve months, and has cancelled none in that time.

schedule:
  review: {section: "2.1", about: The members are chosen anew., from: chaining, months: [september]}

selection:
  section: "2.1"
  at: review
  where: member_of("DAX")
  rank: [dividend_yield desc]
  take: 15
  interpretation: The review goes by the dividends paid. Of equal yields, the larger company comes first.

weighting:
  caps: [{each: company, limit: 10%, section: "3.1.3"}]

changes:
  extraordinary event:
    after: [delisting, merger, takeover, nationalisation, insolvency, decision, leaves DAX]
    successor: [named, next]
    successor_where: member_of("DAX") and still_pays
    interpretation: >-
      Every member must be in the DAX, so one that leaves it is replaced by the next company of the last
      ranking.

amendments:
  - effective: 2009-02-05
    version: "1.14"
    summary: A member that cancels its dividend is replaced.
    set:
      changes:
        cancelled dividend:
          section: "2.1"
          after: [dividend_cancelled]
          effective: >-
            if known(announced) and announced < ex_date and next_event("chaining", announced) >= ex_date
            then announced + 3 trading days
            else next_event("chaining", announced otherwise ex_date) + 1 trading day
          successor: [next]
          successor_where: member_of("DAX") and still_pays
          without_successor: remove
          count: floor(shares)
          interpretation: >-
            The action's ex-date is the planned one, and two full trading days lie between the announcement
            and the change. An action with no earlier day of announcement is itself the announcement, and
            the member leaves at the next chaining.
