"""The version of this release. Asking the package's metadata for it would slow every start."""

VERSION = "0.1.0"
