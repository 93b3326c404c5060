# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Deutsche Börse's Laspeyres method. The sections are those of the guide to the strategy indices; a block for
# another guide gives its own.
extends: blocks/equity
calendar: xetra
source:
  guide: Guide to the Strategy Indices of Deutsche Börse
  version: "2.1"
  publisher: Deutsche Börse AG

data:
  base_price: {about: The price at first inclusion in any index of the provider., optional: true, min: 0}
  base_shares: {about: The number of shares at that inclusion., optional: true, min: 0}

parameters:
  round_rights:
    value: true
    about: Whether the value of a right that is paid for is rounded to two places.
    section: "3.1.2"
  limit_distributions:
    value: false
    about: Whether distributions beyond 10% between two chainings are spread over the index.

definitions:
  disadvantage:
    section: "3.1.2"
    formula: if round_rights then round(dividend_disadvantage, 2) else dividend_disadvantage

schedule:
  chaining:
    section: "3.1.6"
    about: The index is reweighted at the close.
    day: third friday
    months: [march, june, september, december]
    if_closed: earlier

level:
  section: "3.1.1"
  formula: K * sum(p * q * ff * c) / sum(p0 * q0) * Base
  places: 2
  opening: 50%
  interpretation: >-
    The guide does not state the opening criteria for the label A. Here at least half of the members need a
    price of the day.

selection:
  at: chaining
  filters:
    listed:
      require: not ended
      reason: its listing has ended
      interpretation: A company that has had an extraordinary event is not selected again.
  ties: [market_value desc]  # the guides are silent on ties

weighting:
  section: "3.1.7"
  by: free_float_value
  count: floor(shares * cap_factor)
  after_split: floor(q * ratio)
  free_float: round(free_float, 4)

chaining:
  section: "3.1.7"
  at: chaining
  factor: round(level / interim, 7)
  p0: converted(base_price) otherwise price
  q0: base_shares otherwise shares
  interpretation: >-
    Base prices and base counts that the data does not give are those on first entry. They change K, A and F,
    and the level only through rounding.

adjustments:
  section: "3.1.4"
  places: 6
  update:
    c: round(c * factor, 6)
  interpretation: >-
    The guide leaves the factors to the guide to the equity indices. These reproduce the factors published
    for the DAX. Amounts are for each share held before a split of the same day.
  distribution_limit:
    applies: limit_distributions
    share: 10%
    interpretation: >-
      The rule is that of the World Luxury guide. The allowance is an amount for each share, which later splits
      scale. Of a distribution that does not fit, the part that is left of the allowance goes into c.
      In a price index, ordinary dividends use up the allowance although they are not reinvested. Rights on
      the same class of shares and factors set by the calculation agent do not count.
  actions:
    rights:
      markdown: if round_rights and subscription_price > 0 then round(rights_value, 2) else rights_value

changes:
  extraordinary event:
    section: "3.1.8"
    after: [delisting, merger, takeover, nationalisation, insolvency, decision]
    successor: [named]
    count: floor(shares)

figures:
  section: "3.1.1"
  F: round(K * ff * q * c * 100 / sum(q0), 5)
  A: round(sum(p0 * q0) * 100 / sum(q0), 7)

intraday: {section: "4.1", every: 15 seconds, from: "09:00", to: "17:45", zone: Europe/Berlin, unchecked: 1%}
