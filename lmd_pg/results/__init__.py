"""From the solver's routes to result rows: reasons, numbering, lines, directions, writing."""
