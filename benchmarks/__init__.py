"""Benchmarks of lmd beside other open solvers: `python -m benchmarks --help`."""
