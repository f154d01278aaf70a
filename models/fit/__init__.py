"""Fitting constant inputs to data by least squares. See docs/fitting.md."""
