"""The printable report, also called the "brief".

`brief.report` makes it, with a body from `overview` or `decision`.
"""
