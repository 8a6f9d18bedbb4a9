"""The console: the API's own handlers, shown as pages.

A page takes a handler as a dependency, or calls it with the same kind of caller. So it has no SQL
and no rule of its own on who sees what.
"""
