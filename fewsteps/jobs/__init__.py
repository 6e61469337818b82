"""What every kind of job shares: slices, the clock with its stop rules, and shared progress."""
