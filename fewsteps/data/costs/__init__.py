"""Models of change, step matrices, weights and exclusions."""
