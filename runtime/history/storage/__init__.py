"""How samples lie on the disk: the database, its chunks and its roll-ups."""
