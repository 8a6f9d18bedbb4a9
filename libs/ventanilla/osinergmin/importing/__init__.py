"""Turns other programs' files, such as meters' exports, into a form's clean text.

A `recipe` says where each field comes from, and in what `units`. `exports` opens each file,
`layouts` finds its columns, `reading` gives their values, and `converting` makes them the form's.
`run` writes the table and has the engine check it. `drafts` begins SICLI's table 5 from table 4.
"""
