# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-bric
name: DAXglobal BRIC
summary: The ten largest liquid companies each of Brazil, Russia, India and China.
extends: blocks/daxglobal
source: {section: "2.2"}
base: {date: 2001-09-21, level: 100}
variants:
  pr-eur: {isin: DE000A0C4CK9, alpha: D1A1}
  tr-eur: {isin: DE000A0C4CJ1, alpha: D1AZ}
  pr-usd: {isin: DE000A0C4CP8, alpha: D1A5}
  tr-usd: {isin: DE000A0C4CN3, alpha: D1A4}
  pr-gbp: {isin: DE000A0C4CR4, alpha: D1A7}
  tr-gbp: {isin: DE000A0C4CQ6, alpha: D1A6}  # the ISIN is repaired by its check digit, and unconfirmed

schedule:
  review: {section: "2.2", about: The members are chosen anew., from: chaining, months: [september]}

selection:
  section: "2.2"
  at: review
  where: country in ["BR", "RU", "IN", "CN"]
  filters:
    listing:
      section: "1.2"
      require: >-
        if country = "CN" then listing in ["H-share", "red chip"]
        else receipt and exchange in ["XNYS", "XNAS", "XLON"]
      reason: it is not the kind of security that stands for its country
    liquid: {section: "1.2", require: daily_turnover > 1e6, reason: its daily turnover is not over USD 1 million}
  rank: [market_value desc]
  take: 40
  limits: [{per: country, take: 10}]
  interpretation: Of the "largest and most liquid", liquidity is the floor and size gives the rank.

weighting:
  caps:
    - {each: country, limit: 35%, section: "3.3.2"}
    - each: company
      limit: 10%
      within: country
      section: "3.3.2"
      interpretation: The limit is 10% of the index, and the excess stays within the country.

chaining: {q0: q, section: "3.1.1"}
