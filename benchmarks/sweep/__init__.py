"""Every rule of the catalogue, the examples and the cookbook, timed on one large market."""
