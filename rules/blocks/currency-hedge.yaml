# yaml-language-server: $schema=../../schemas/methodology.schema.json
# An index whose foreign currencies are sold forward at the end of each month, for the end of the next. An
# index adds `inputs.U`, and `inputs.W`: `{index: PARENT, per: currency}`, or `{weights: NAME}`.
extends: blocks/currency-hedge-daily

parameters:
  tenor: {value: 1M}

schedule:
  roll: {about: The hedge is settled and set anew at the close., day: last trading day}

definitions:
  share_left:
    formula: (next_event("roll") - date) / (next_event("roll") - previous_event("roll", date - 1 day))
    about: The share of the period's calendar days that is still to come.
  marked_at: {formula: S + (F - S) * share_left}
  sold_at: {formula: if is_event("roll") then F else marked_at}

triggers:
  rebalancing:
    when: is_event("roll")
    report: {level: published, weights: W}
  takeover between rolls:
    about: A takeover on another day sets a new hedge, which the running index does not.
    timing: start
    when: date > base_date and not is_event("roll")
    warn: >-
      A hedge is set at this close, so the levels differ from those of a running index. To continue one, start
      on a roll day.
