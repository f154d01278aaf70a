"""The server around the pages. `factory.py` builds the app, and `serve.py` serves it."""
