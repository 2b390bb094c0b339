"""SMOL's static types. `program.check_program` runs the parts in order."""
