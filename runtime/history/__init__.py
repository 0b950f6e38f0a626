"""The embedded history: samples and the journal, in SQLite."""
