"""Route lines and turn-by-turn directions."""
