"""A program for the tour problem. It visits the cities in the order of its input."""

print(*range(int(input())))
