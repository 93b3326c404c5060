# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The most liquid depositary receipts of one country. An index sets `home`, `exchanges`, `take` and its cap.
extends: blocks/daxglobal

selection:
  where: country = home
  filters:
    receipt: {require: receipt, reason: it is not a depositary receipt}
    exchange: {require: exchange in exchanges, reason: it is not traded on one of the named exchanges}
    liquid: {require: daily_turnover > 1e6, reason: its daily turnover is not over USD 1 million}
  rank: [daily_turnover desc]
  if_short: accept
  interpretation: The number of members is a maximum.
