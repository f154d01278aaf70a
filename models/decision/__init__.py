"""A decision: several options in one situation, and which of them to take.

An *option* is a scenario. Its name, levers, dated changes and measures are its own. All else, such
as the place, the assumptions and the data, is the *situation*, which the options share. The *harm*
is the outcome to keep low. `Comparison` (in scenario/) holds a decision, and calls these modules:

| Module | Answers |
|---|---|
| `terms.py`, `ranges.py` | Are the date, the prices, the backstop and the ranges sound? |
| `situation.py` | Do the options share their situation, and their data? |
| `timeline.py` | What has each option come to, by each day of a longer run? |
| `lead.py`, `verdict.py` | Which is lowest by the date, does that last, and if not, why? |
| `value.py` | Which is the best value for money? |
| `draws.py`, `information.py` | What should be found out first? |
| `doubts.py` | Which ranges are worth offering, and which would rewrite the past? |
| `updating.py` | What becomes of the options when newer data come? |
"""
