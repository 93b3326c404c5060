# yaml-language-server: $schema=../../schemas/methodology.schema.json
# What an index that is laid over one other has in common. It adds its calendar, its base, its level formula,
# and `inputs.U.index` or `inputs.U.series`.
kind: derived

inputs:
  U: {above: 0, about: The underlying index., symbol: U_t}

parameters:
  carry_rounded: {value: false, about: Whether each period starts from the published level rather than the exact one.}

definitions:
  d: {formula: date - T, about: The calendar days since the period began.}

state:
  I_T: {start: level, about: The level at the close that began the period.}
  U_T: {start: U, about: The underlying at that close.}
  T: {start: date, about: The day of that close.}

level:
  formula: I_T * U / U_T

triggers:
  rebalancing:
    about: The close begins a new period.
    set: {I_T: if carry_rounded then published else level, U_T: U, T: date}
