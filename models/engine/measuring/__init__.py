"""Peaks and areas of curves, with their derivatives, wherever they fall between whole days."""
