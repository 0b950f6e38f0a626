"""Blocks that know a kind of equipment: meters, monitors, wheels, and sets of like units."""
