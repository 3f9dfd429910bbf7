"""The two built-in problem kinds. Each enters through the same hook as a plugin's own kind."""
