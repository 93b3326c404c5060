# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-covered-call
name: DAXplus Covered Call
summary: The DAX, with a one-month call sold 5% out of the money.
extends: blocks/option-strategy
source: {section: "2.4"}
variants:
  tr-eur: {isin: DE000A0C4BY2, alpha: D3CC}

parameters:
  option_type: {value: call, about: The type of the option.}
  position: {value: -1, about: The options held for each unit of the DAX. The call is sold.}
  side: {value: bid, about: The quotes that give the inclusion price., section: "3.2.3"}

definitions:
  new_strike:
    section: "3.2.3"
    formula: highest_strike("DAX", option_type, new_expiry, spot, spot * (1 + distance))
    about: The highest strike that is at most 5% above the settlement price.
    interpretation: A strike in the money is never chosen. If the data has no other, that is an error.
  intrinsic: {formula: "max(spot - strike, 0)", about: What the call pays at expiry.}

intraday: {section: "2.4"}
