# yaml-language-server: $schema=../../schemas/methodology.schema.json
# What most baskets of shares have in common: the usual data, and the arithmetic of corporate actions.
kind: basket
currency: EUR

data:
  shares: {about: The number of shares in issue., follows_splits: true, min: 0}
  free_float: {about: The fraction of the shares that is freely held., min: 0, max: 1}
  company: {type: text, about: The issuer. Classes of one issuer are capped together., default: id, optional: true}
  country: {type: text, about: The company's country as an ISO code.}
  exchange: {type: text, about: The exchange of the listing as a market identifier code.}
  sector: {type: text, about: The company's sector.}
  isin: {type: text, about: The instrument's ISIN.}
  net_return_tax_rate:
    about: The tax that the company's country withholds from dividends.
    table: tax_rates
    key: country
    column: rate
    min: 0
    max: 1

definitions:
  market_value: {formula: price * shares, about: The full market value.}
  free_float_value:
    formula: price * shares * round(free_float, 4)
    about: The market value of the freely held shares.
  rights_value:
    formula: max(0, (p - subscription_price - disadvantage) / (old_shares / new_shares + 1))
    about: The value of the subscription right of one old share.
    symbol: R
  disadvantage: {formula: dividend_disadvantage, about: The dividend that a new share forgoes., symbol: N}
  cash: {formula: amount, about: The part of a distribution that is reinvested., symbol: D}

adjustments:
  factor: p / (p - markdown) * ratio
  actions:
    dividend: {applies: performance, markdown: cash, withholding_tax: net_return_tax_rate, distribution: true}
    bonus: {applies: performance, markdown: cash, withholding_tax: net_return_tax_rate, distribution: true}
    special_dividend: {markdown: cash, withholding_tax: net_return_tax_rate, distribution: true}
    rights: {markdown: rights_value}
    split: {ratio: new_shares / old_shares}
    factor: {ratio: amount}
    spin_off:
      ratio: 1 + new_shares / old_shares * new_price / ex_price
      distribution: true
      interpretation: >-
        On the ex-date the new company counts at its own price. It leaves at that close, and its value goes
        into its parent.
