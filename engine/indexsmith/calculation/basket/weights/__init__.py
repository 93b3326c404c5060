"""From the members to their weights and counts, and the trades that lead to those."""
