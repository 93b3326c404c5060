# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-family
name: DAXplus Family
family: DAXplus
summary: Every company of the Prime Standard that its founders or their families own or manage.
extends: blocks/deutsche-boerse-equity
source: {section: "2.12"}
base: {date: 2002-06-21, level: 1000}
variants:
  tr-eur: {isin: DE000A0YKTL4, alpha: D1BL}
  pr-eur: {isin: DE000A0YKTM2, alpha: D1BM, set: {intraday: null}}

data:
  family_stake: {about: The fraction of the ordinary shares that the founders' families hold., min: 0, max: 1}
  family_on_board: {type: condition, about: Whether one of them is on the management or supervisory board.}

level: {section: "3.8.1"}

selection:
  section: "2.12"
  where: member_of("Prime Standard")
  filters:
    family:
      require: family_stake >= 25% or (family_stake >= 5% and family_on_board)
      reason: it is neither owned nor managed by a family
      interpretation: Either test is enough.
  rank: [free_float_value desc]

weighting:
  section: "2.12"
  caps: [{each: company, limit: 10%, section: "2.12"}]

changes:
  deletion: {section: "3.1.8", after: [leaves Prime Standard]}

intraday: {section: "2.12", every: 60 seconds}
