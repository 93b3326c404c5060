# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-asia
name: DAXglobal Asia
summary: Forty large companies of ten Asian markets, with seats and weights by each country's economy.
extends: blocks/daxglobal-asia
source: {section: "2.5"}
variants:
  pr-eur: {isin: DE000A0LLPW4, alpha: N8WX}
  tr-eur: {isin: DE000A0LLPV6, alpha: N8WY}
  pr-usd: {isin: DE000A0LLP09, alpha: N8B2}
  tr-usd: {isin: DE000A0LLPZ7, alpha: N8B2}
  pr-gbp: {isin: DE000A0LLPY0, alpha: N8WZ}
  tr-gbp: {isin: DE000A0LLPX2, alpha: N8B1}

data:
  gdp: {about: The country's gross domestic product in any one currency., table: gdp, key: country, min: 0}

selection:
  section: "2.5"
  take: 40
  limits:
    - per: country
      take: seats(40, gdp, country, 1, count(per country))
      section: "1.5"
      interpretation: >-
        The guide has each country represented according to its economy. The seats go by GDP and largest
        remainder, with at least one each. The index has 40 members, so a country with too few companies that
        qualify gets a seat for each, and the other countries share the rest in the same way.

weighting:
  by: gdp / count(per country)
  interpretation: >-
    A country's weight follows its GDP. The guide gives no scale for the weighting factors, so they are those
    of a portfolio of 1 billion.
  caps: [{each: country, limit: 30%, section: "2.5"}]
