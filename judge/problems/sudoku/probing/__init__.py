"""`--format auto`: finding the dialect that a program reads by trying each on tiny puzzles."""
