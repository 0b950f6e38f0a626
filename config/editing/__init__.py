"""Comparing two versions of a plant file, and writing tuned values back into one."""
