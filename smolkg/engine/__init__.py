"""Answer questions about the present state: plan, compile, run and remember."""
