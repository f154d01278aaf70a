"""Readers of binary files, which run in a process of their own with a limit on its memory.

A small workbook, parquet file or R file can unpack to a vast table, and a library that cannot have
the memory for that may abort its process. So `../sheets.py` starts this package as a program:

    isolated KIND MEGABYTES FIRST_SHEET < file

KIND is one of the modules `workbook`, `parquet` and `r_data`. Each finds the file's *sheets*, which
are its tables, and `sheet_text` says how they are written to standard output.

Nothing here imports the rest of EpiLever, so that the process starts quickly.
"""
