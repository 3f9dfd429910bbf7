import sys

cells = [0 if word == "-" else int(word) for word in sys.stdin.read().split()]


def fits(cell):
    row, column = divmod(cell, 4)
    for other in range(16):
        near = (
            other // 4 == row
            or other % 4 == column
            or (other // 8, other % 4 // 2) == (row // 2, column // 2)
        )
        if near and other != cell and cells[other] == cells[cell]:
            return False
    return True


def solve(cell):
    if cell == 16:
        return True
    given = cells[cell]
    for value in [given] if given else range(1, 5):
        cells[cell] = value
        if fits(cell) and solve(cell + 1):
            return True
    cells[cell] = given
    return False


print(" ".join(map(str, cells)) if solve(0) else "NO SOLUTION")
