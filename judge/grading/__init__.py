"""Grading a class: `download -> submissions`, `rubric -> cases`, one contest, then `marks -> exports`."""
