# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: buffered-twenty
name: Buffered Twenty
family: Examples
summary: The 20 largest companies of the DAX, with rank buffers. Dividends are reinvested across the index.
extends: blocks/divisor
base: {date: 1999-12-30, level: 1000}
variants:
  pr-eur: {}
  tr-eur: {}

selection:
  where: member_of("DAX")
  rank: [free_float_value desc]
  take: 20
  admit:
    - {name: ranks in the first 16, where: ranked <= 16}
    - {name: is a member within the buffer to rank 24, where: is_member and ranked <= 24}
    - {name: fills a seat that is left}

weighting:
  by: free_float_value
  caps: [{each: company, limit: 15%}]
  count: floor(shares * cap_factor)
  free_float: round(free_float, 4)

changes:
  extraordinary event:
    successor: [named, next]
    count: floor(shares)
