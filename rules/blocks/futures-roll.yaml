# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The nearest futures contract of a chain, rolled into the next in equal steps before it expires. An index
# adds its calendar, its base and `inputs.chain.futures`.
kind: derived

inputs:
  chain: {about: The chain of contracts.}

parameters:
  roll_days: {value: 1, about: The number of closes over which the index moves into the next contract.}
  days_before_expiry: {value: 1, about: The trading days from the roll's last close to the expiry.}
  carry_rounded: {value: false, about: Whether each day starts from the published level rather than the exact one.}

definitions:
  near: {formula: "contract(chain, 1)", about: The contract that expires first.}
  far: {formula: "contract(chain, 2)", about: The contract after it.}
  near_weight:
    formula: max(0, min(1, (trading_days(date, expiry(near)) - days_before_expiry) / roll_days))
    about: The weight of the near contract after the day's close.
  w: {formula: "as_of(T, near_weight)", about: The weight of the near contract since the last close.}
  near_growth:
    formula: if w = 0 then 0 else series_value(as_of(T, near)) / as_of(T, series_value(near))
    about: The price of the last close's near contract, over its price then.
  far_growth:
    formula: if w = 1 then 0 else series_value(as_of(T, far)) / as_of(T, series_value(far))
    about: The same for the far contract.
  growth: {formula: w * near_growth + (1 - w) * far_growth, about: What the position has grown by.}
  interest: {formula: 0, about: The return on the collateral since the last close. An excess return has none.}
  d: {formula: date - T, about: The calendar days since the last close.}

state:
  I_T: {start: level, about: The level at the last close.}
  T: {start: date, about: The day of the last close.}

level:
  formula: I_T * (growth + interest)

triggers:
  roll:
    about: A part of the position moves into the next contract at the close.
    when: near = as_of(T, near) and near_weight < w
    report: {from: near, to: far, weight_left: near_weight}
  rebalancing:
    about: Each day starts from the close before it.
    set: {I_T: if carry_rounded then published else level, T: date}
