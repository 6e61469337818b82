"""What a result records of its request, and the methods paragraph that describes it."""
