"""A decision in sentences and tables, for the Decide page and the brief.

Each function takes a `SolvedComparison` whose options rest on the same data, so that it has a
verdict. `finding.py` says which option does least harm, `money.py` which is the best buy, and
`advice.py` what to find out first. `situation.py` says what the options share, and `tables.py` sets
them side by side. All of them write their numbers and dates with `phrases.py`.
"""
