"""Gas networks."""
