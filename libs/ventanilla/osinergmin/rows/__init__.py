"""A table's typed rows, once they are accepted.

They are kept in a `spool` and loaded as `frames`. `writers` and `clean_text` export them,
`comparing` tells two apart, `registers` applies amendments, and `digests` reduces them to the
`filed` tables of the analyses.
"""
