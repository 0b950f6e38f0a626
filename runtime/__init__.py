"""The scan, and everything that runs around it."""
