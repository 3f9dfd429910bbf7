"""The values that every other package passes around: programs, cases, problem kinds and runs."""
