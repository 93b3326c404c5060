# yaml-language-server: $schema=../../schemas/methodology.schema.json
# What the strategy indices that follow other series have in common.
kind: derived
calendar: xetra
source:
  guide: Guide to the Strategy Indices of Deutsche Börse
  version: "2.1"
  publisher: Deutsche Börse AG

parameters:
  carry_rounded:
    value: false
    about: Whether each day starts from the published level rather than the exact one.
    interpretation: The guide rounds what is published. The next period starts from the exact level.

definitions:
  carried:
    formula: if carry_rounded then published else level
    about: The level from which the next period starts.

level: {places: 2}

intraday: {section: "4.1", every: 15 seconds, from: "09:00", to: "17:45", zone: Europe/Berlin, unchecked: 1%}
