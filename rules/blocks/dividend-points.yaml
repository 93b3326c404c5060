# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The dividends of a basket in index points, summed over a year. An index adds its base and `inputs.DP.index`.
extends: blocks/deutsche-boerse-derived
family: Dividend
source: {section: "2.11"}
interpretation: The guide gives no base date. The index starts from zero on that of its parent.

inputs:
  DP:
    section: "3.7.1"
    variant: pr-eur
    measure: K * sum(paid(["dividend", "bonus"]) * q * ff * c) / sum(p0 * q0) * Base
    about: The day's dividends and bonuses in points of the parent's price index.
    symbol: DP_t
    interpretation: The amounts are gross. Special dividends do not count, since the price index reinvests them.

schedule:
  reset:
    section: "3.7.1"
    about: The parent's regular chaining in December.
    day: third friday
    months: [december]
    if_closed: earlier

state:
  DVP:
    start: if is_event("reset") then 0 else level
    about: The points up to the last close.
    symbol: DVP_T

level:
  section: "3.7.1"
  formula: DVP + DP

triggers:
  close:
    section: "3.7.1"
    about: Each day adds to the close before it.
    set: {DVP: carried}
  reset:
    section: "3.7.1"
    about: After the chaining in December the sum starts from zero.
    when: is_event("reset")
    set: {DVP: 0}
    report: {points: published}
    interpretation: The chaining day includes its own dividends, and the next day starts from zero.

intraday: null
