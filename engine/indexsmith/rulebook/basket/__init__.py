"""The rules of a basket, with one module for each section: its values and the reader of its YAML."""
