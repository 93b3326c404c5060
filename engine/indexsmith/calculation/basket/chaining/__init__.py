"""Putting a new portfolio in place at a close, at a regular chaining or between two."""
