"""The compiled part of the solver. It imports nothing of lmd's but `core.arrays` and `core.jit`."""
