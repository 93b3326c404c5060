# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The largest companies that together cover a share of the market's value, with a buffer for members.
parameters:
  entry_coverage: {value: 80%, about: A company enters if those ahead of it hold less than this share.}
  exit_coverage: {value: 90%, about: A member stays if those ahead of it hold less than this share.}

definitions:
  coverage_value: {formula: free_float_value, about: The value that is added up.}
  coverage_market: {formula: '"all"', about: "The market of which a share is covered, such as a country."}
  company_size: {formula: sum(coverage_value per company), about: The value by which a company is ranked.}
  company_place:
    formula: lowest(rank(company_size desc) per company)
    about: A number that orders the companies by size and then by id.
  value_ahead:
    formula: lowest(sum_before(coverage_value, company_place per coverage_market) per company)
    about: The value of the companies of the same market that are ahead of this one.
  coverage_before:
    formula: value_ahead / sum(coverage_value per coverage_market)
    about: The share of its market that the companies ahead of this one hold.

selection:
  rank: [company_size desc]
  one_seat_per: company
  admit:
    - {name: is within the coverage, where: coverage_before < entry_coverage}
    - {name: is a member within the buffer, where: is_member and coverage_before < exit_coverage}
