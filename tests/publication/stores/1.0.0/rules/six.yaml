id: six
extends: blocks/deutsche-boerse-equity
base: {date: 2021-03-01, level: 1000}
variants: {tr-eur: {}, pr-eur: {}}
parameters:
  cap: {value: 20%, about: The largest weight.}
  limit_distributions: {value: true}
selection: {where: 'member_of("LIST")', rank: [free_float_value desc]}
weighting: {caps: [{each: company, limit: cap}]}
changes:
  deletion: {after: [leaves LIST]}
  admission: {after: [joins LIST], do: add, count: floor(shares)}
