# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The DAX with one option on it, which is rolled when it expires. An index adds the parameters `option_type`,
# `position` and `side`, and the definitions `new_strike` and `intrinsic`.
extends: blocks/deutsche-boerse-derived
family: Option strategies
base:
  date: 1992-12-31
  level: 100
interpretation: >-
  An index that starts between two rolls, as on the base date, chooses its first option from that day's close
  of the DAX and includes it at its own close.

inputs:
  U:
    series: DAX
    above: 0
    about: The DAX performance index.
    symbol: DAX_t
    averaging:
      section: "3.2.4"
      from: "13:15"
      to: "13:45"
      pause: 30 minutes
      trading_ends: "17:30"
      zone: Europe/Berlin
      places: 2
      interpretation: >-
        The guide asks for a weighted average and names no weights. Each quote counts for the time that it
        stands. A delayed window that would run past the end of trading moves to the next day.
  settlement:
    series: DAX_SETTLEMENT
    above: 0
    about: The settlement price of the DAX for the options that expire on a roll day.

parameters:
  carry_rounded:
    value: true
    about: Whether each period starts from the published settlement value rather than the exact one.
    section: "3.2.2"
    interpretation: The next period starts from the settlement value as it is published.
  distance: {value: 5%, about: How far out of the money a new option is., section: "3.2.3"}

schedule:
  roll: {section: "3.2.3", about: The option expires and the next is chosen., day: third friday, if_closed: earlier}

definitions:
  settling: {formula: is_event("roll") and not intraday, about: Whether this is the settlement of a roll day.}
  spot:
    formula: if settling then settlement else U
    about: The DAX, or its settlement price on a roll day.
    symbol: S_t
  new_expiry: {formula: 'next_event("roll", date + 1 day)', about: The next roll day.}
  new_option:
    formula: option("DAX", option_type, new_expiry, new_strike)
    about: The option that a roll chooses.
  new_price:
    section: "3.2.3"
    formula: if inclusion_pending(new_option) then 0 else inclusion_price(new_option, side)
    about: The price at which it is included; 0 while a suspension delays that.
  premium:
    formula: if awaiting then 0 else if settling then intrinsic else option_price(held)
    about: The option's last price, or its settlement price on a roll day.
    symbol: O_t
    interpretation: >-
      The old option settles at its intrinsic value. While a suspension delays the inclusion of the new one,
      the index follows the DAX alone.

state:
  I_s: {start: level, about: The settlement value of the index at the last roll.}
  S_s: {start: spot, about: The settlement price of the DAX at the last roll.}
  strike: {start: new_strike, about: The strike of the option that is held., symbol: X}
  held: {start: new_option, about: The option that is held.}
  awaiting: {start: settling and inclusion_pending(held), about: Whether its inclusion price is still to come.}
  O_0: {start: if settling then new_price else option_price(held), about: Its inclusion price.}

level:
  section: "3.2.1"
  formula: I_s * (spot + position * premium) / (S_s + position * O_0)
  interpretation: The level of a roll day is the settlement value.

triggers:
  delayed inclusion:
    section: "3.2.4"
    about: An averaging that a suspension put off gives the inclusion price on the next day that allows it.
    timing: before level
    when: awaiting and not inclusion_pending(held)
    set:
      O_0: inclusion_price(held, side)
      awaiting: false
    report:
      option: held
      inclusion_price: inclusion_price(held, side)
  roll:
    section: "3.2.3"
    about: The old option is settled, and the one that expires on the next roll day takes its place.
    when: is_event("roll")
    set:
      I_s: carried
      S_s: settlement
      strike: new_strike
      held: new_option
      awaiting: inclusion_pending(new_option)
      O_0: new_price
    report:
      level: published
      settlement: settlement
      old_option: held
      old_price: premium
      new_option: new_option
      inclusion_price: new_price
      delayed: inclusion_pending(new_option)
  takeover between rolls:
    about: A takeover on another day chooses a new option, which the running index does not.
    timing: start
    when: date > base_date and not is_event("roll")
    warn: >-
      An option is chosen at this close, so the levels differ from those of a running index. To continue one,
      start on a roll day.

intraday:
  every: 60 seconds
  early_end: {at: roll, to: "13:00"}
