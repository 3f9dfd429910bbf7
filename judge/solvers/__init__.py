"""Solver plugins, whatever the problem: loading, parameters and compiled kernels."""
