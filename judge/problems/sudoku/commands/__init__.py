"""Sudoku's own commands: check, convert, generate and solve."""
