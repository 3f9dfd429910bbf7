"""Plan the runs, execute them, and decide their verdicts. Knows problems only through `judge.model.case`."""
