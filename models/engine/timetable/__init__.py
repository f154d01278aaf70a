"""Which value each parameter has when, and the days on which any of them switches."""
