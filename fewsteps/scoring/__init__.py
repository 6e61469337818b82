"""Tree lengths, the least and most steps of each site, and the indices that follow from them."""
