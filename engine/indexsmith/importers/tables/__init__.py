"""From what the downloads say to rows of each table, given what the data folder already holds."""
