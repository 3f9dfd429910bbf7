"""Finding what a program meant to say in whatever it printed.

`rows` reads one line, `grids` finds grids among neighbouring rows, `claims` understands sentences,
`findings` lists all of these, and `reading` decides which is the answer. Only that one grid is checked,
so an output cannot gain by offering several.
"""
