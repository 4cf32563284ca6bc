"""Where stops and barriers lie on the streets."""
