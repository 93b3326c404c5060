"""A seeded synthetic market on which every rule of the catalogue has something to do."""
