"""A block and a simulator for an electric kiln."""
