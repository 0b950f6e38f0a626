"""Blocks for a building and its boiler room."""
