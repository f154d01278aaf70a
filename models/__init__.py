"""All the science: declarations, the engine and the analyses. Imports neither Dash nor Flask."""
