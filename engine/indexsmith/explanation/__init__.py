"""How a figure came about, read from the records of the calculation that gave it."""
