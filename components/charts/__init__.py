"""Curves, bars and maps, as data for assets/js/charts/ to draw."""
