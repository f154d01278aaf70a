"""Several scenarios side by side, for the Decide page and the report.

`solved.py` gets all the numbers. `tables.py`, `cautions.py` and `charts.py` show them, with
functions that each take a `SolvedComparison`. So a new view is a function in one of those three,
and any number that it lacks is a new member of `SolvedComparison`. What follows from those numbers
for a choice is in components/decision/.
"""
