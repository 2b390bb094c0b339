"""Incremental maintenance of whole SPARQL queries.

The rules of each basic graph pattern are maintained by `execution`. From there, the rows that came and went
flow through an operator for each node of the algebra. They are RDF terms, so they outlast their objects.
"""
