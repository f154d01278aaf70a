"""A model as a diagram, as equations and as symbols."""
