"""Comparing two versions of a plant file, copying one, and writing tuned values back into one."""
