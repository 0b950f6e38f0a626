"""A compiler of IEC 61131-3 Structured Text to WebAssembly. `program` puts its stages together."""
