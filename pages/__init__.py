"""One page a module: its layout and its callbacks."""
