# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Leveraged and short indices that are rebalanced each month. An index adds its base and its leverage `L`.
extends: blocks/leverage

variants:
  tr-eur: {}

inputs:
  eonia: null
  estr: null
  euribor: {series: EURIBOR1M, max_age: 10 days, about: The one-month rate EURIBOR in percent a year.}

parameters:
  largest_loss: null
  largest_move:
    value: 40%
    about: The move of the underlying since the last rebalancing that forces another.
    section: "3.3.2"

definitions:
  IR:
    formula: as_of(T, euribor) / 100
    interpretation: Before 1999 the series EURIBOR1M is to hold the one-month FIBOR.

schedule:
  rebalancing: {section: "2.5", about: The leverage is restored at the close., day: third friday, if_closed: earlier}

level:
  formula: max(0, I_T * (1 + L * (U / U_T - 1) + financing))
  interpretation: >-
    The guide prints the interest term outside the bracket, where it would be a number of index points. It
    is a return, and belongs inside. A close that would be negative is a total loss: the index stays at zero.

triggers:
  reset: null
  extraordinary rebalancing:
    section: "3.3.2"
    about: A close more than 40% from that of the last rebalancing restores the leverage at once.
    when: abs(U / U_T - 1) > largest_move or (level = 0 and I_T > 0)
    set: {I_T: carried, U_T: U, T: date}
    report: {underlying: U, underlying_before: U_T, level: level}
    interpretation: >-
      The guide measures the move "in the course of the month". Here it counts from the last rebalancing,
      and the close that breaches the limit becomes the new one.
  rebalancing:
    about: The close of each third Friday restores the leverage.
    when: is_event("rebalancing")
    report: {underlying: U, underlying_before: U_T, level: level}
  takeover between rebalancings:
    about: A takeover on another day restores the leverage, which the running index does not.
    timing: start
    when: date > base_date and not is_event("rebalancing")
    warn: >-
      The leverage is restored at this close, so the levels differ from those of a running index. To continue
      one, start on a third Friday.
