# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Deutsche Börse's method with weighting factors in place of share counts, and no free float.
extends: blocks/deutsche-boerse-equity

level:
  formula: K * sum(p * q * c) / sum(p0 * q0) * Base

weighting:
  count: round(weight / price * 1e9, 2)
  after_split: round(q * ratio, 2)
  free_float: null

chaining:
  q0: q
  interpretation: The base factor is that on first entry, and so is a base price that the data does not give.

changes:
  extraordinary event:
    count: round(leaver_p * leaver_q * leaver_c / price, 2)
    interpretation: A weighting factor has no current value to look up, so a successor gets the leaver's weight.

figures:
  F: round(K * q * c * 100 / sum(q0), 5)
