"""A plan's tables into files: `tables` lays them out, and each format has a writer."""
