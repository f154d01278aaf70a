"""The printable brief. `brief.report` makes it, with a body from `overview` or `decision`."""
