"""Reads a plan into typed arrays, and writes its results back."""
