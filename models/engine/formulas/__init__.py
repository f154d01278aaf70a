"""A declaration's formulas as one graph of arithmetic, and running parts of it with NumPy."""
