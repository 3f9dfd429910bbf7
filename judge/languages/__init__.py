"""Programs: finding their files and entry point, then compiling, caching and executing them."""
