"""Random synthetic markets and rules for the property-based suite, each drawn from a seed."""
