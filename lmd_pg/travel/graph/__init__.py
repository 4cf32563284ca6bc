"""The streets as a directed graph in which a forbidden turn or a closed street has no arc."""
