"""Likely mistakes in a question, each with its place, its cause and its fix.

`advice` is the way in, and `review` decides when a question is looked at. `outline` flattens it into patterns
and comparisons, and each module that `checks` calls finds one kind of mistake.
"""
