"""From the typed tree to WebAssembly, in its text form."""
