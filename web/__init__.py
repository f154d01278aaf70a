"""The server around the pages: the app, its cache and its settings."""
