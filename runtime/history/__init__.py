"""The embedded history: samples, roll-ups, the journal and recordings, in one SQLite file.

Frames gather in the *tail*, which is committed every second. Each minute the tail is sealed as a compressed *chunk*.
Chunks are the leaves of a tree whose every *node* has a roll-up of all that is below it, so a query reads about as
many nodes as it gives points, however much is stored.
"""
