"""The streets as a directed graph in which every rule of driving is plain structure."""
