# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-risk-trigger-germany
name: DAXplus Risk Trigger Germany
family: Risk control
summary: The DAX while its volatility is low, and the money market while it is high.
extends: blocks/deutsche-boerse-derived
source: {section: "2.10"}
base: {date: 1987-12-30, level: 1000}
variants:
  tr-eur: {isin: DE000A0X7J39, alpha: G7X3}

inputs:
  U: {series: DAX, above: 0, about: The DAX performance index., symbol: U_t}
  M: {series: EBREXX_MM, above: 0, about: The eb.rexx Money Market index., symbol: M_t}

parameters:
  upper: {value: 30%, about: The volatility above which the index leaves the DAX.}
  lower: {value: 20%, about: The volatility below which it returns.}
  returns: {value: 10, about: The number of daily returns in the volatility., symbol: n}
  days_a_year: {value: 252, about: The trading days by which the volatility is made yearly.}
  lag:
    value: 0 trading days
    about: The time between a signal and the close at which the index switches.
    interpretation: A signal at a close governs the next day's return.

definitions:
  daily_return:
    formula: ln(U / as_of(date - 1 trading day, U))
    about: The logarithmic return of the DAX.
    symbol: r
  window: {formula: returns * 1 trading day, about: The days of the volatility.}
  volatility:
    formula: as_of(date - lag, stdev_over(daily_return, window)) * sqrt(days_a_year)
    about: The yearly volatility of the DAX.
    symbol: σ
    interpretation: >-
      The guide names a ten-day volatility and gives no formula. This is the sample standard deviation of ten
      logarithmic returns. The level is very sensitive to each part of it.
  measurable:
    formula: as_of(date - lag, count_over(daily_return, window)) = returns
    about: Whether the data has every return of the window. There is no signal until it does.
  last_signal:
    formula: last_day_when(date >= base_date and measurable and (volatility > upper or volatility < lower), 1 year)
    about: The last day on which the volatility lay outside the two limits.

state:
  I_T: {start: level, about: The level at the last close.}
  U_T: {start: U, about: The DAX at the last close.}
  T: {start: date, about: The day of the last close.}
  invested:
    start: as_of(last_signal, volatility < lower) otherwise true
    about: Whether the index follows the DAX rather than the money market.
    interpretation: >-
      On its base date the index starts in the DAX, unless the volatility is above the upper limit. A later
      takeover starts where the last signal has left the running index.

level:
  section: "3.6.1"
  formula: I_T * (if invested then U / U_T else M / as_of(T, M))

triggers:
  takeover without a signal:
    about: The data may not show where the running index stands.
    timing: start
    when: date > base_date and not known(last_signal)
    warn: >-
      The data has no earlier day with a volatility outside the limits, so the index is assumed to be in the
      DAX. Give the series DAX earlier values.
  close:
    section: "3.6.1"
    about: Each day starts from the close before it.
    set: {I_T: carried, U_T: U, T: date}
  switch:
    about: Above the upper limit the index moves into the money market, and below the lower one it moves back.
    when: measurable and (if invested then volatility > upper else volatility < lower)
    set: {invested: not invested}
    report:
      to: if invested then "money market" else "DAX"
      volatility: volatility
      limit: if invested then upper else lower

intraday:
  interpretation: The guide states no hours for this index. It has those of the leveraged indices.
