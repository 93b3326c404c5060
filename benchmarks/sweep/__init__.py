"""Every rule of the catalogue, the examples and the cookbook on one large market, so that a slow one shows."""
