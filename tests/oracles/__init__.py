"""Random inputs, and the slow, independent answers to compare ours with."""
