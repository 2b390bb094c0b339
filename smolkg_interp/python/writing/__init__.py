"""Writes to Python objects. `declarations` says what a field can hold, and `fields` writes to it."""
