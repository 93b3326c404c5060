"""Derived indices: recurrences over other series, with named state and conditional updates."""
