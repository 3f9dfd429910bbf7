"""A contest: several submissions on the same cases, with the runs stored and ranked."""
