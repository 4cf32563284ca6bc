"""What every other folder uses: errors, units, limits, array types and the database interface."""
