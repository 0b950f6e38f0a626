"""What the Logic page and Why need: the plant as a graph, and the journal's part of an explanation."""
