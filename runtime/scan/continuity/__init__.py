"""Carrying an engine's state over a restart, an on-line change or a replay."""
