"""Controls, charts and cards that pages share."""
