"""What compiled programs run on: the heap, their thread, and the bridge to the engine."""
