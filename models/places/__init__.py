"""Population and contacts by country, and from a user's own files. See docs/outbreak.md."""
