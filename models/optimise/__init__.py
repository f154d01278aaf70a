"""Optimisation: the best schedule of levers, within budgets and caps. See docs/optimisation.md.

A schedule gives each lever a level from today, and a new level at each of a few "switches". A
lever's "effort" is its distance from doing nothing, times the days that it stays there. A budget
limits effort, and a cap holds a series under a level. A "group" is some levers that switch on the
same days. A `Goal` here is the whole request, and not only an outcome.

An optimisation takes these steps:

1. `goal.py` checks what is asked, and works out the budgets. `search.py` then runs the rest.
2. `space.py` lays out the schedules with this many switches as points of the unit cube.
3. `descent.py` improves one point, by SLSQP with exact gradients.
4. `multistart.py` descends from many points, and keeps the best scenario so far. It does so for no
   switches, then one, and so on.
5. `gains.py`, if asked, searches again with less and with more of each budget.
6. `result.py` measures the best scenario, and `cautions.py` words the warnings about it.

Those steps share `levels.py`, which reads a lever's levels and effort from a scenario, `caps.py`,
which compares a run with the caps, and `scoring.py`, which says which of two schedules is better.
`questions.py` lists the goals that the Optimise page offers in one click.
"""
