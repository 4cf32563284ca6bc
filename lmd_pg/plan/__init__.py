"""From a plan's tables to the solver's problem, and from its answer back to tables."""
