"""The client that the driver runs."""
