# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Ordinary dividends count in the level of their ex-date, and are reinvested across the index at that close.
adjustments:
  actions:
    dividend: {at: close, into: index}
    bonus: {at: close, into: index}
