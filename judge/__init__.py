"""A competition judge for Sudoku solvers and other stdin/stdout programs.

`__init__.pyi` lists the public names; submodules are internal. Each name is imported on first use, so that
`judge --help` and the pytest plugin start quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
