"""The static site: the manual, a guide for each index made from its rule, and the references."""
