"""The `epilever` command. See docs/interface.md.

`grammar.py` lists the commands and `main.py` runs one. Each family of commands has a module, in
which a command is two functions: one adds its flags, and one calls the API and shapes the result as
an `Output`. Commands compute nothing themselves.
"""
