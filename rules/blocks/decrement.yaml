# yaml-language-server: $schema=../../schemas/methodology.schema.json
# An index less a fixed deduction that accrues by calendar day, in points, in percent, or both.
extends: blocks/overlay

parameters:
  points: {value: 0, about: The index points that are deducted in a year.}
  percent: {value: 0%, about: The share of the level that is deducted in a year.}
  days_a_year: {value: 365, about: The days over which a year's deduction accrues.}

level:
  formula: max(0, I_T * (U / U_T - percent * d / days_a_year) - points * d / days_a_year)
