"""Which input matters most: local slopes, realistic moves, sweeps and global indices."""
