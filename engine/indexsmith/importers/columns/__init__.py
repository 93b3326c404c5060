"""Finding and reading the columns of a download. The layouts are built from these parts."""
