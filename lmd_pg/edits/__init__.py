"""A dispatcher's move of an order: what goes with it, where it goes, and what forbids it."""
