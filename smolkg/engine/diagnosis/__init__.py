"""Reports on one question: why it has no rows, why a triple is absent, and what each step has cost."""
