"""FMUs, through FMPy: what a file describes, and one running copy of it. They know nothing of the heap."""
