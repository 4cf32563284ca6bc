"""Shortening one long route whose cost is the sum of its legs, the same in both directions."""
