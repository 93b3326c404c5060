# yaml-language-server: $schema=../../schemas/methodology.schema.json
# A large change in a member's number of shares applies at the close of its date. Others wait for the review.
# It suits an index whose counts are `shares * cap_factor`.
parameters:
  share_change_threshold: {value: 5%, about: The smallest change of a count that is made at once.}

definitions:
  updated_count: {formula: shares * cap_factor, about: The count that the latest number of shares gives.}

changes:
  share change:
    after: [change of shares]
    do: update
    when: abs(updated_count - q) >= share_change_threshold * q
    count: updated_count
