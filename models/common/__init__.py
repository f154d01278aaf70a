"""What all of `models/` shares: errors, messages, settings, arrays and the machine's limits."""
