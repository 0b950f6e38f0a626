"""Placing a leak in a ringed network, from a few pressure loggers."""
