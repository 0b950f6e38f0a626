"""A two-pipe heat network with rings and several sources. Its simulator and its locator share this."""
