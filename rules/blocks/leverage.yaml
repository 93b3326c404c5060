# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Leveraged and short indices that are rebalanced each day. An index adds its base and its leverage `L`.
extends: blocks/deutsche-boerse-derived
family: Leveraged and short
source: {section: "2.5"}

variants:
  tr-eur: {}
  pr-eur:
    set:
      inputs:
        U:
          series: DAXK
          about: The DAX price index.
          interpretation: The guide names only the performance index, yet lists price variants. They follow this.

inputs:
  U: {series: DAX, above: 0, about: The DAX performance index., symbol: U_t}
  eonia: {series: EONIA, max_age: 10 days, about: The overnight rate EONIA in percent a year.}
  estr: {series: ESTR, max_age: 10 days, about: The euro short-term rate in percent a year.}
  dated_borrowing_cost:
    series: DAX_BORROWING_COST
    max_age: 100 years
    about: The cost of borrowing the shares that a short index sells, in percent a year. It is optional.
  dated_financing_spread:
    series: DAX_FINANCING_SPREAD
    max_age: 100 years
    about: What a leveraged index pays above the interest rate on its loan, in percent a year. It is optional.

parameters:
  borrowing_cost:
    value: 0%
    about: The yearly cost of borrowing shares, on the days before the data gives one.
    interpretation: The guide charges none.
  largest_loss: {value: 50%, about: The fall since the last rebalancing that forces another., section: "3.3.2"}

definitions:
  IR:
    section: "3.3.1"
    formula: as_of(T, if date < 2019-10-01 then eonia else estr + 0.085) / 100
    about: The last fixing of the interest rate on or before the last rebalancing. It may be negative.
    symbol: IR_T
    interpretation: >-
      From 1 October 2019 EONIA was defined as the euro short-term rate plus 0.085 points, and that sum carries
      on after its end. Before 1999 the series EONIA is to hold the Bundesbank's overnight rate.
  d: {formula: date - T, about: The calendar days since the last rebalancing.}
  yearly_loan_costs:
    formula: >-
      if L < 0 then -L * (as_of(T, dated_borrowing_cost) / 100 otherwise borrowing_cost)
      else max(L - 1, 0) * (as_of(T, dated_financing_spread) / 100 otherwise 0)
    about: The yearly cost of the shares that a short index borrows, or the spread on a leveraged one's loan.
    interpretation: >-
      The guide charges neither, but levels published after it fit such costs. Each value of their series
      holds until the next, and that of the last rebalancing counts. Without the series there is no cost.
  financing:
    formula: if d = 0 then 0 else ((1 - L) * IR - yearly_loan_costs) * d / 360
    about: The interest paid or earned since the last rebalancing, less the costs.

state:
  I_T: {start: level, about: The level at the last rebalancing.}
  U_T: {start: U, about: The underlying at the last rebalancing.}
  T: {start: date, about: The day of the last rebalancing.}

level:
  section: "3.3.1"
  formula: I_T * (1 + L * (U / U_T - 1) + financing)
  interpretation: >-
    The guide prints the interest term outside the bracket, where it would be a number of index points. It
    is a return, and belongs inside.

triggers:
  reset:
    section: "3.3.2"
    about: A fall of more than half starts a new day at once, and the interest so far is kept.
    timing: before level
    tested: each calculation
    when: level < (1 - largest_loss) * I_T
    set:
      I_T: if intraday then max(level, 0) else (1 - largest_loss) * I_T
      U_T: if intraday then U else U_T * (1 - (largest_loss + financing) / L)
      T: date
    report: {underlying: U, underlying_before: U_T, level_before: I_T, level_without_reset: level}
    warn: The closes do not show the path of the day, so the index is reset exactly at the threshold.
    interpretation: >-
      The loss is tested at each calculation, on the last price received by then, and the reset uses that
      price. A breach that is gone by then has no effect. From closes alone the index is reset at the
      threshold, where a continuous move would have breached it.
  rebalancing:
    section: "2.5"
    about: Each close restores the leverage.
    set: {I_T: carried, U_T: U, T: date}

intraday: {section: "2.5"}
