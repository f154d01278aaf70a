"""The server around the pages: the app, its cache, and serving it."""
