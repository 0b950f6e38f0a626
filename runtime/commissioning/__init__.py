"""Tuning loops and watching their health: on files, on history, live, and in a simulation."""
