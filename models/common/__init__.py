"""What every part of the science shares: errors, messages, settings, arrays and the machine."""
