"""Reading the tables that people download and save. See docs/fitting.md."""
