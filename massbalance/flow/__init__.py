"""A solved network: applying events, reading the results, and proving them."""
