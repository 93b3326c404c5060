# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-alternative-energy
name: DAXglobal Alternative Energy
summary: Three companies from each of five sectors of alternative energy, with a fifth of the index a sector.
extends: blocks/daxglobal
source: {section: "2.3"}
base: {date: 2000-12-31, level: 100}
variants:
  pr-eur: {isin: DE000A0C4B67, alpha: D1AM}
  tr-eur: {isin: DE000A0C4B75, alpha: D1AN}
  pr-usd: {isin: DE000A0C4C25, alpha: D2AI}
  tr-usd: {isin: DE000A0C4C33, alpha: D2AJ}
  pr-gbp: {isin: DE000A0C4C41, alpha: D2AK}
  tr-gbp: {isin: DE000A0C4C58, alpha: D2AL}  # the ISIN is repaired by its check digit, and unconfirmed

parameters:
  sectors:
    section: "5.1"
    about: The sectors of alternative energy.
    value: [Ethanol, Geothermal/Hydro/Batteries, Natural gas, Solar, Wind]

definitions:
  rank_sum:
    section: "2.3"
    formula: rank(daily_turnover desc, market_value desc per sector) + rank(market_value desc per sector)
    about: The sum of the ranks by turnover and by market value.
    interpretation: The ranks are those within the sector.

schedule:
  review: {section: "2.3", about: The members are chosen anew., from: chaining, months: [september]}
  cutoff:
    section: "2.3"
    about: The ranking list is drawn up.
    day: last trading day
    months: [august]
    interpretation: If 31 August is closed, the last trading day before it counts.

level:
  formula: K * sum(p * q * ff * c) / sum(p0 * q0) * Base

selection:
  section: "2.3"
  at: review
  cutoff: cutoff
  where: (sector otherwise "") in sectors
  rank: [rank_sum, daily_turnover desc]
  take: 15
  limits: [{per: sector, take: 3}]
  interpretation: The candidates are the companies that the data assigns to one of the five sectors.

weighting:
  by: free_float_value
  free_float: round(free_float, 4)
  caps:
    - {each: sector, limit: 20%, section: "3.3", interpretation: Five sectors capped at 20% have 20% each.}
  interpretation: >-
    Version 1.4 brought in the free float, and the history before it is calculated in the same way. Its four
    places are those of the guide to the strategy indices.
