"""The printable brief, and the views of a comparison that Compare shares with it."""
