"""From a resolved program to Python code."""
