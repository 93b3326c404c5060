# yaml-language-server: $schema=../../schemas/methodology.schema.json
# Admits the companies that have raised their ordinary dividend in each of the last calendar years.
parameters:
  rising_years: {value: 25, about: The number of years in a row in which the dividend must have risen.}

definitions:
  last_dividend:
    formula: sum_actions_in_year("dividend", adjusted_amount, year(date) - 1)
    about: The ordinary dividends of the last full calendar year, for a share as it is today.
  earlier_dividend:
    formula: sum_actions_in_year("dividend", adjusted_amount, year(date) - 2)
    about: The ordinary dividends of the year before the last, for a share as it is today.
  dividend_rose:
    formula: earlier_dividend > 0 and last_dividend > earlier_dividend
    about: The dividend rose in the last full calendar year. A first dividend is no rise.

selection:
  filters:
    rising_dividends:
      require: streak(dividend_rose, 1 year, rising_years) = rising_years
      reason: its dividend has not risen in every year
