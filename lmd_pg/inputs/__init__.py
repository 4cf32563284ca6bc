"""Read a plan, validate it, and state it as the solver's problem."""
