"""The scan: samples and commands in, one frame out. Nothing here waits, or reads a clock."""
