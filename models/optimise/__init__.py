"""The best schedule of levers, within budgets and caps. See docs/optimisation.md."""
