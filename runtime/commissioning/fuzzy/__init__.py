"""Fuzzy rules away from a plant: tables and plots."""
