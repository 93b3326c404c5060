# yaml-language-server: $schema=../../schemas/methodology.schema.json
# An index whose foreign currencies are sold forward at each close, for the next trading day. An index adds
# `inputs.U`, and `inputs.W`: `{index: PARENT, per: currency}`, or `{weights: NAME}`.
extends: blocks/overlay

inputs:
  W: {about: The weight of each currency in the underlying.}

parameters:
  hedge_ratio: {value: 100%, about: The share of each currency's weight that is sold forward.}
  tenor: {value: TN, about: The tenor of the forward rates.}
  rate_max_age: {value: 0 days, about: For how long the last rate stands in for a missing one.}

definitions:
  S: {formula: "spot_rate(group, rate_max_age)", about: The currency's spot rate.}
  F: {formula: "forward_rate(group, tenor, rate_max_age)", about: Its forward rate.}
  sold_at: {formula: F, about: The rate at which a hedge that begins on the day is sold.}
  marked_at: {formula: S, about: The rate at which the running hedge could be closed.}
  hedged: {formula: hedge_ratio, about: The share of this currency that is hedged.}
  hedge_return:
    formula: weighted_sum(W_T, if hedged = 0 then 0 else hedged * (as_of(T, S / sold_at) - as_of(T, S) / marked_at))
    about: What the forward contracts have gained since they were sold, as a share of the level then.

state:
  W_T: {start: W, about: The weights of the currencies when the hedge was set.}

level:
  formula: I_T * (U / U_T + hedge_return)

triggers:
  rebalancing:
    about: The hedge is settled and set anew.
    set: {W_T: W}
