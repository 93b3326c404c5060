# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-protective-put
name: DAXplus Protective Put
summary: The DAX, with a three-month put bought 5% out of the money.
extends: blocks/option-strategy
source: {section: "2.6"}
variants:
  tr-eur: {isin: DE000A0C4CS2, alpha: D1A8}

parameters:
  option_type: {value: put, about: The type of the option.}
  position: {value: 1, about: The options held for each unit of the DAX. The put is bought.}
  side: {value: ask, about: The quotes that give the inclusion price., section: "3.2.3"}

schedule:
  roll: {months: [march, june, september, december]}

definitions:
  new_strike:
    section: "3.2.3"
    formula: lowest_strike("DAX", option_type, new_expiry, spot * (1 - distance), spot)
    about: The lowest strike that is at most 5% below the settlement price.
    interpretation: A strike in the money is never chosen. If the data has no other, that is an error.
  intrinsic: {formula: "max(strike - spot, 0)", about: What the put pays at expiry.}

intraday: {section: "2.6"}
