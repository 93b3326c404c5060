"""The definitions of the tables, and their values as they were known on a date. It opens no file."""
