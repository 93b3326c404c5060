# yaml-language-server: $schema=../../schemas/methodology.schema.json
# The index buys the new shares of every rights issue that has a value. The divisor absorbs what they cost.
data:
  shares: {follows_rights: true}

adjustments:
  actions:
    rights:
      into: index
      count_factor: if rights_value > 0 or subscription_price = 0 then 1 + new_shares / old_shares else 1
