"""Sudoku as a problem kind: the grid, its rules, its files, and how programs read and write it."""
