"""From the syntax tree to the typed tree: names get their meaning, and types are checked."""
