"""The `epilever` command."""
