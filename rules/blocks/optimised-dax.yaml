# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The members of the DAX, weighted by an optimiser each quarter. An index adds its objective.
extends: blocks/weighting-factors
family: Optimised
base: {date: 2001-09-21, level: 100}

parameters:
  window: {value: 12 months, about: The period of the returns., section: "3.4.1"}

schedule:
  cutoff:
    section: "3.4.2"
    about: The last day of the returns, whose closes also fix the weighting factors.
    day: last trading day
    months: [february, may, august, november]

level:
  section: "3.4.3"

selection:
  section: "3.4.1"
  cutoff: cutoff
  where: member_of("DAX")
  filters:
    history: {require: "known(as_of(date - window, price))", reason: its history is too short, warn: true}
  ties: [(market_value otherwise 0) desc]
  interpretation: >-
    The guide counts 30 members. Any number will do, and one without a full window of prices is left out
    with a warning. The rank decides nothing, so the data need not give numbers of shares.

weighting:
  section: "3.4.2"
  fixing: cutoff
  by: null
  optimise:
    section: "3.4.1"
    window: window
    returns: log_return
    subject_to: [sum(x) = 1, x >= 0, x <= 10%]
    interpretation: A window of HT days has HT returns, from HT + 1 closes adjusted for corporate actions.
  interpretation: >-
    The guide rounds all factors to two places. That is applied to the weighting factors alone, since a
    chaining factor of two places would make the index jump. A split between the cutoff and the chaining
    scales the factor.

chaining: {section: "3.4.5"}

changes:
  deletion:
    section: "3.4.5"
    after: [leaves DAX]
    interpretation: A company that joins the DAX has no weight until the next regular chaining.

figures: {section: "3.4.3"}
