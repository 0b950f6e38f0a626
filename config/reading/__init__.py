"""From a file on disk to plain data that remembers its lines."""
