"""What needs trees alone: rooting, consensus, rogue taxa and distances."""
