# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The index takes the shares that are offered in a merger or a takeover. Any cash leaves through the divisor.
definitions:
  shares_received:
    formula: leaver_q * leaver_c / c * new_shares / old_shares
    about: The acquirer's shares that are given for those of the member.

selection:
  filters:
    listed:
      require: not ended or (is_member and ended_by(["merger", "takeover"]))
      interpretation: >-
        A member that is acquired on the first day after a review stays for that review, so that its shares
        are exchanged as on any other day.

changes:
  extraordinary event:
    successor: [acquirer]
    count: q + shares_received
    free_float: >-
      if q + shares_received = 0 then ff
      else round((q * ff + shares_received * leaver_ff) / (q + shares_received), 10)
    interpretation: >-
      The acquirer's free float becomes the mean over its old and its new shares, so that the index holds
      exactly the shares that it is given. An acquirer that is no member enters with those shares alone.
