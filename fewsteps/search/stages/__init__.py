"""The stages of a search's chain, in the order in which they come. `chain.py` runs them."""
