"""The engine as an rdflib Store, and what stands on that."""
