"""The settings that flags, `judge.toml`, rubrics and keyword arguments share, under the same names."""
