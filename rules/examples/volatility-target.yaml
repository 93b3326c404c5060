# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: volatility-target
name: Volatility Target 10%
family: Examples
summary: The DAX and cash, mixed each day to aim at a volatility of 10%, less a yearly fee.
kind: derived
calendar: xetra
base: {date: 2000-01-03, level: 100}
variants:
  tr-eur: {}

inputs:
  U: {series: DAX, above: 0, about: The DAX performance index., symbol: U_t}
  eonia: {series: EONIA, max_age: 10 days, about: The overnight rate EONIA in percent a year.}
  estr: {series: ESTR, max_age: 10 days, about: The euro short-term rate in percent a year.}

parameters:
  target: {value: 10%, about: The volatility that the index aims at.}
  largest_exposure: {value: 150%, about: The most that is held in the DAX.}
  window: {value: 20 trading days, about: The days over which the volatility is measured.}
  fee: {value: 1%, about: The yearly fee.}

definitions:
  volatility:
    formula: stdev_over(ln(U / as_of(date - 1 trading day, U)), window) * sqrt(252)
    about: The yearly volatility of the DAX.
    symbol: σ
  exposure:
    formula: round(target / max(volatility, target / largest_exposure), 4)
    about: The share of the DAX that meets the target.
  rate: {formula: "as_of(T, if date < 2019-10-01 then eonia else estr) / 100", about: The interest on cash.}
  d: {formula: date - T, about: The calendar days since the last close.}

state:
  I_T: {start: level, about: The level at the last close.}
  U_T: {start: U, about: The DAX at the last close.}
  T: {start: date, about: The day of the last close.}
  w: {start: exposure, about: The share of the DAX since the last close.}

level:
  formula: max(0, I_T * (1 + w * (U / U_T - 1) + (1 - w) * rate * d / 360 - fee * d / 365))

triggers:
  rebalancing:
    about: Each close sets the exposure for the next day.
    set: {I_T: level, U_T: U, T: date, w: exposure}
