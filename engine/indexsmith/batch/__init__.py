"""Many series at once: what to calculate, in which order and where, and the output files."""
