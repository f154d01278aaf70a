"""Lessons: `lesson.py` reads them, and those that ship are the TOML files beside it."""
