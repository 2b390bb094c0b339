"""Writing back: a view update, from triples to the fields and the graphs that they come from.

`updater` takes a request under the state lock, and `transaction` carries out its operations, all or none.
`routing` finds what each triple stands for. Fields are written by `drafts`, objects are made by `creation`,
and the user's graphs are changed by `graphs`.
"""
