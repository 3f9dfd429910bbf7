"""What the server answers over HTTP. Every handler reads the contest through a `View`."""
