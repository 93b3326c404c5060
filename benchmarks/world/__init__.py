"""The world index: a synthetic market as a provider has it, its rule, and the floor for its level."""
