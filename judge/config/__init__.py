"""The settings that flags, `judge.toml` and keyword arguments share, under the same names."""

from judge.config.files import find_config, read_config, read_toml
from judge.config.settings import Settings

__all__ = ["Settings", "find_config", "read_config", "read_toml"]
