"""RDF itself: values, datatypes, prefixes, and reading and writing files."""
