"""The live graph for an assistant, by the Model Context Protocol."""
