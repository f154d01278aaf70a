"""Antonov's three models, `sei2r`, `sei2hr` and `hospital-econ`, as parts that they share.

`inputs.py` has the parameters, and `equations.py` the parts. `assembly.py` joins parts into a
model.
"""
