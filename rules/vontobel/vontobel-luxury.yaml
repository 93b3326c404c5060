# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: vontobel-luxury
name: Vontobel Luxury Performance-Index
family: Luxury
summary: The ten largest makers of luxury fashion and accessories, equally weighted once a year.
extends: blocks/equity
source:
  guide: Leitfaden zum Vontobel Luxury Performance-Index
  version: undated, for the start on 22 February 2013
  publisher: Solactive AG
  section: "1"
calendar: weekdays
interpretation: A level is calculated on every weekday, with the last price of a member whose exchange is closed.
base: {date: 2013-02-22, level: 100, section: "1.2"}
variants:
  tr-eur: {isin: DE000SLA9VL7, alpha: VTLUXUS}

data:
  luxury_fashion: {type: condition, about: Whether its main business is luxury fashion or accessories.}
  freely_tradable: {type: condition, about: Whether investors may trade it without restriction.}
  withholding_tax:
    section: "3.4"
    about: The tax withheld from dividends in the company's country.
    table: tax_rates
    key: country
    column: rate
    min: 0
    max: 1
    interpretation: The guide refers to a website for the rates, so they are data.

parameters:
  recognised_exchanges:
    section: "4.1"
    about: The recognised and regulated exchanges.
    value: [XASX, XWBO, XBRU, XTSE, XCSE, XHEL, XPAR, XETR, XFRA, XHKG, XDUB, XMIL, MTAA, XTKS, XKRX, XAMS,
            XOSL, XLIS, XSES, XMAD, XSTO, XSWX, XVTX, XJSE, XLON, XNYS, XNAS]
    interpretation: The guide lists 23 countries. These are their main exchanges.
  reweight_exactly:
    value: false
    about: Whether new counts come from the exact level rather than the published one.
    interpretation: The guide speaks of the level of the index, which is read as the published one.

definitions:
  cash: {section: "3.4", formula: amount * (1 - withholding_tax), about: A distribution net of withholding tax.}
  daily_turnover: {formula: "mean_over(turnover, 3 months)", about: The average daily turnover.}
  company_value:
    section: "4.2"
    formula: market_value + other_classes
    about: The market value of the company, with all its listed classes of shares.
  other_classes:
    formula: among_candidates(sum(market_value otherwise 0 per company)) - market_value
    about: The market value of the company's other classes, as far as the data gives it.
  closing_level:
    formula: if reweight_exactly then exact_level else level
    about: The level that is shared out among the members.

sessions:
  section: "4.2"
  of: exchange
  assume: [xhkg, xnys, xpar, xswx]
  interpretation: >-
    A trading day for the schedule is one on which all of the members' exchanges hold a full session. New
    York closed early on 29 November 2013, so the first adjustment day was 27 November.

schedule:
  adjustment:
    section: "4.2"
    about: The new members take over at the close, at equal weights.
    day: last trading day
    months: [november]
  selection: {section: "4.2", about: The members are chosen., from: adjustment, shift: 10 trading days earlier}

prices:
  section: "3.2"
  places: 4
  interpretation: The price is rounded in its own currency, and then converted.

level:
  section: "3.1"
  formula: sum(q * p)
  places: 2
  disruption_days: 7
  interpretation: >-
    A market disruption (section 3.6) is a recorded decision. Its first seven days have no level, and from
    the eighth the last prices count.

selection:
  section: "2.1"
  at: adjustment
  cutoff: selection
  initial: >-
    (isin otherwise id) in ["FR0000121014", "CH0045039655", "FR0000052292", "CH0012255151", "IT0003874101",
    "FR0000121485", "KYG211461085", "US1897541041", "US7512121010", "VGG607541015"]
  where: luxury_fashion otherwise false
  filters:
    listed:
      section: "4.2"
      require: not ended or (still_trades and not ended_by(["delisting", "merger", "nationalisation", "insolvency"]))
      reason: it has had an extraordinary event
      interpretation: >-
        A takeover offer freezes the price up to the adjustment day, and does not bar a share that still
        trades. If it is chosen again, its new count comes from its market price, so that the level does not jump.
    exchange: {section: "4.1", require: exchange in recognised_exchanges, reason: its exchange is not recognised}
    tradable: {section: "4.1", require: freely_tradable, reason: trading in it is restricted}
    traded: {section: "4.1", require: known(daily_turnover), reason: its turnover is unknown}
    liquid: {section: "4.1", require: daily_turnover >= 1e6, reason: its daily turnover is below EUR 1 million}
    size: {section: "4.1", require: company_value >= 1e9, reason: its market value is below EUR 1 billion}
    one_class:
      require: rank(market_value desc per company) = 1
      reason: a larger class of shares stands for its company
      interpretation: The guide takes ten companies, so each has one seat. Its largest class that qualifies holds it.
  rank: [company_value desc]
  take: 10
  interpretation: >-
    The candidates are the companies that the data marks as luxury fashion. If fewer than ten qualify, those
    are weighted equally, with a warning.

weighting:
  section: "1.5"
  by: 1
  count: round(weight * closing_level / price, 6)

chaining:
  section: "2.2"
  at: adjustment
  spread: round(q * closing_level / interim, 6)

adjustments:
  section: "3.5"
  update:
    q: round(q * factor, 6)
  interpretation: >-
    The scanned formulas are damaged. They are read as the usual factors, applied to the count. The guide
    leaves spin-offs to the calculation agent.
  actions:
    rights:
      section: "3.5.2"
      warn:
        when: is_empty("dividend_disadvantage") and had_action("dividend")
        text: >-
          Its `dividend_disadvantage` is empty and counts as 0, but the guide takes the last dividend paid or
          proposed. Give that amount, or 0 if the new shares rank for the next dividend.
      interpretation: The dividend disadvantage is an input, since a proposed dividend is not in the data.

changes:
  extraordinary event:
    section: "4.2"
    after: [delisting, merger, takeover, nationalisation]
    do: freeze
  insolvency:
    section: "4.2"
    after: [insolvency]
    do: zero when unpriced
    interpretation: >-
      A trading day without a price is one on which the member's own exchange holds a session. On that
      exchange's holidays the price of its last session holds.
  committee:
    section: "2.3"
    after: [decision]
    successor: [named]
    count: round(leaver_p * leaver_q / price, 6)
    chain: false
    interpretation: >-
      A successor that the committee names takes over the leaver's weight. Without one, that weight is
      spread over the other members.

intraday: {section: "1.4", every: 60 seconds, from: "09:00", to: "22:30", zone: Europe/Berlin}
