"""Finding what a program meant to say in whatever it printed.

`rows` reads one line, `claims` understands sentences, `grids` lists the grids and claims, and `reading`
decides which is the answer. Only that one grid is checked, so an output cannot gain by offering several.
"""
