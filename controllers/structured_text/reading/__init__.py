"""From the text to a syntax tree."""
