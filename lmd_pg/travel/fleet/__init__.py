"""Routes with networks of their own: each network is handled as a plan with only its routes."""
