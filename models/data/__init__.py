"""Reads the tables that people download and save. docs/data.md lists what is understood.

`picking.read` turns a file into `Observations` in four steps. Each step's result can be kept, so
a page opens a file once and then tries several options on it.

1. Bytes become a `Grid`: every cell as text, with each row's line in the file (`cells`).
   `opening.read_grid` tells the kind of file by its first bytes, unpacks archives, and hands on to
   - `delimited` for CSV and its kin, once `encodings` has found the encoding;
   - `records` for JSON, and `dhis2` for that system's;
   - `sheets` for workbooks, parquet and R's files, which runs `isolated` in a process of its own.

2. The grid becomes a `Table`: named columns, the rows that hold data, and their times.
   `table.find_table` knows two layouts.
   - A *wide* table has a column for each date, week or month. `time_headings` finds that row.
     If its rows are years, `year_rows` first makes a long table of it.
   - A *long* table has a row for each. `header` finds its headings among titles and comments.
   In both, `time_finder` turns the cells that give the time into days (`times`). It searches the
   columns with `time_columns`, judges their names with `time_words`, reads dates with `dates`,
   and reads weeks and months with `period_columns`, `periods` and `date_ranges`. `stray_dates`
   then mends a mistyped year.

3. One series of the table becomes `Observations`. `picking.pick` chooses the column, and calls
   - `filtering` to keep the rows that the user asked for;
   - `line_lists` to count the rows, if each row is one case; or else
   - `revisions` to find each figure's latest row, and its earlier `versions`;
   - `values` to read the cells as numbers, in the spellings that `numbers` knows;
   - `sums` to add up the rows of one date, but neither a total nor `rates`; and
   - `absent` to give a 0 to the dates with no row.

4. If the user asks, the methods of `Observations` turn running totals, or counts by week or
   month, into daily values (`observations`). `rhythms` tells how far apart their days are.

Where a file reads in two ways, a step raises an `InputError` whose `names` are the options that
settle it. What a step skips or assumes becomes a *note*, a `Message` that stays with the result.

A *series* here is one column of observed values (or one row, in a wide table), and a *sheet* is
a workbook's. A *folded* name is one that `names.folded` has put in lower case, with single spaces.

Three modules stand beside these steps. `names` matches the names that a user types, `guessing`
proposes a model's series for each column, and `sources` lists and downloads data to try.
"""
