"""Plain input/answer problems: test folders, comparisons, checkers, interactors and Kattis packages."""
