"""Campaigns: every instrument of a plant is failed in turn, and each case is judged against the plant's harms."""
