"""Blocks that notice a loss of water or heat from a network, and say where it is."""
