# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The universe of ten Asian markets, with weighting factors and net dividends.
extends: blocks/daxglobal
family: DAXglobal Asia
base: {date: 2001-09-21, level: 100}

data:
  withholding_tax:
    section: "5.3"
    about: The tax withheld from dividends in the company's country.
    key: country
    values: {CN: 0%, HK: 0%, ID: 15%, IN: 0%, KR: 27.5%, MY: 0%, PH: 0%, SG: 0%, TH: 10%, TW: 30%}
    interpretation: These are the guide's rates. A change of rate is an amendment with its date.

parameters:
  countries: {value: [CN, HK, ID, IN, KR, MY, PH, SG, TH, TW], about: The ten markets., section: "1.5"}

definitions:
  cash: {section: "3.4.1", formula: amount * (1 - withholding_tax), about: A distribution net of withholding tax.}
  daily_turnover: {formula: "mean_over(turnover, turnover_window)", about: The average daily turnover in euros.}

schedule:
  review: {section: "2.5", about: The members are chosen anew., from: chaining, months: [september]}

selection:
  at: review
  where: country in countries
  filters:
    listing:
      section: "1.5"
      require: >-
        if country = "IN" then listing = "ADR"
        else if country = "CN" then listing in ["H-share", "red chip"]
        else listing = "share"
      reason: it is not the kind of security that stands for its country
    liquid: {require: daily_turnover >= 1e6, reason: its daily turnover is below EUR 1 million}
  rank: [market_value desc]
  interpretation: >-
    Liquidity is the floor, and size gives the rank. Exactly EUR 1 million is enough, since the guide does
    not say "over" here.

weighting:
  section: "3.1.1"
  count: round(weight / price * 1e9, 2)
  after_split: round(q * ratio, 2)
  interpretation: The guide gives no scale for the weighting factors. They are those of a portfolio of 1 billion.

chaining:
  q0: q
  interpretation: The base factor is that on first entry, and so is a base price that the data does not give.

changes:
  extraordinary event:
    count: round(leaver_p * leaver_q * leaver_c / price, 2)
    interpretation: A weighting factor has no current value to look up, so a successor gets the leaver's weight.
