"""What each family of RDF formats needs around the parser of Oxigraph."""
