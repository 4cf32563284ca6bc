"""The search: arrays in, routes out. It knows nothing about databases."""
