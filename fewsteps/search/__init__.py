"""The search for the shortest trees."""
