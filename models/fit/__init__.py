"""Fitting constant inputs to data by least squares. docs/fitting.md describes it for users.

| Module | Holds |
|---|---|
| fitting.py | `fit`, which ties the rest together, and its result |
| targets.py | The observations that are used, and the days that each covers |
| residuals.py | The least-squares problem: free inputs, residuals and their Jacobian |
| search.py | Finding the best values, from several starts |
| intervals.py | How well the data settle those values |
| fitted_series.py | Each fitted curve beside its data |
| cautions.py | Warnings, and the grade of a fit |
| synthetic.py | Made-up data to try a fit on |
"""
