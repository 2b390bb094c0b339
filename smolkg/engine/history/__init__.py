"""Past states. A log has what changed between two marks, and one replica of the heap is moved along it."""
