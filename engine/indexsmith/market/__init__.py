"""Reading, checking and importing tables, and looking values up as they were known on a date."""
