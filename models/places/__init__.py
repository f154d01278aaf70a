"""Population and contacts by age, for a country or from a user's own files. See docs/outbreak.md.

A *band* is a range of ages in which data come, such as 5-9. A *group* is one of a model's own,
wider ranges. A *setting* is where contacts happen, such as at home or at school. The last
band or group is *open*: it has no upper age. A *pyramid* is the number of people in each band.

- `place.get_place` returns a country in one year, from the files that `store` reads.
- `tables` opens a user's own file, and hands its rows to `pyramids` or `contact_matrices`. Those
  read its labels with `ages`, and its numbers with `by_age`.
- `naming` finds the country that a table of data is about.
- `grouping` turns people and contacts by band into people and contacts by group.
"""
