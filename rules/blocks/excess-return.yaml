# yaml-language-server: $schema=../../schemas/methodology.schema.json
# An index less the interest on the money that it ties up. An index adds `inputs.rate.series`.
extends: blocks/overlay

inputs:
  rate: {max_age: 10 days, about: The interest rate in percent a year.}

parameters:
  days_a_year: {value: 360, about: The days of the interest rate's year.}

definitions:
  interest: {formula: "as_of(T, rate) / 100 * d / days_a_year", about: The interest since the last close.}

level:
  formula: max(0, I_T * (U / U_T - interest))
