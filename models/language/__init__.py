"""Users' own models: text and SBML, as declarations. See docs/own-models.md."""
