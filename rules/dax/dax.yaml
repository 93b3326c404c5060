# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: dax
name: DAX
family: DAX
summary: The members of the DAX, weighted by free-float value under the Laspeyres method.
extends: blocks/deutsche-boerse-equity
interpretation: >-
  The DAX has a guide of its own. This rule applies the method that the strategy indices share with it, and
  takes its members from the data. The published DAX has used a divisor since 18 March 2024, so later levels
  are not claimed to match.
base: {date: 1987-12-30, level: 1000}
variants:
  tr-eur: {isin: DE0008469008, alpha: DAX}
  pr-eur: {isin: DE0008467440, alpha: DAXK}

parameters:
  cap: {value: 15%, about: The largest weight of one company at a chaining.}
  round_rights:
    value: false
    interpretation: The factor published for the rights issue of June 2014 has the value unrounded.
  limit_distributions: {value: true}

selection:
  section: "3.1.5"
  where: member_of("DAX")
  rank: [free_float_value desc]

weighting:
  caps: [{each: company, limit: cap, section: "3.1.3"}]

changes:
  deletion: {section: "3.1.8", after: [leaves DAX]}
  admission: {section: "3.1.8", after: [joins DAX], do: add, count: floor(shares)}

figures:
  F: round(K * ff * q * c * 100 / sum(q0), 6)
  interpretation: The DAX's composition reports print F with six places, where the guide says five.

amendments:
  - effective: 2006-09-01
    summary: The cap falls to 10% from the chaining of September 2006.
    set:
      parameters: {cap: {value: 10%}}
