"""The factsheet of one series on one day."""
