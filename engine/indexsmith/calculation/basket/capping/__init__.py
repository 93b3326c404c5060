"""Limits on the weights of members and groups, applied step by step in exact arithmetic."""
