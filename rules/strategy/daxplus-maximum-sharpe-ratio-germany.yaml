# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-maximum-sharpe-ratio-germany
name: DAXplus Maximum Sharpe Ratio Germany
summary: The members of the DAX, weighted for the highest excess return for each unit of risk.
extends: blocks/optimised-dax
source: {section: "2.8"}
variants:
  tr-eur: {isin: DE000A0METL2, alpha: XEFL}
  pr-eur: {isin: DE000A0METK4, alpha: XEFK}
  tr-usd: {isin: DE000A0ME7G7, alpha: F9MG}
  pr-usd: {isin: DE000A0ME7F9, alpha: F9MF}
  tr-gbp: {isin: DE000A0ME7U8, alpha: F9MT}
  pr-gbp: {isin: DE000A0ME7T0, alpha: F9MS}

data:
  risk_free:
    section: "3.4.1"
    about: The risk-free rate in percent a year.
    symbol: r_f
    series: EURIBOR1M
    max_age: 10 days
    interpretation: The guide does not name the rate. One-month EURIBOR stands for it.

definitions:
  annual_return:
    section: "3.4.1"
    formula: sum_over(log_return, window)
    about: The logarithm of the last price of the window over the one before it began.

weighting:
  optimise:
    maximise: (sum(x * annual_return) - risk_free / 100) / sqrt(variance(x))
    fallback:
      section: "3.4.1"
      when: optimum < 0
      by: if is_member or count(is_member) = 0 then 1 else 0
      interpretation: At the start there is no last composition, so all candidates are weighted equally.
