"""The rows of the result tables, in the plan's units.

A row's `id` is that of the input row whose attributes it passes on.
"""
