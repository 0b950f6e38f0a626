"""Running a compiled program: its machine, its ports, its state and its live values."""
