"""The standard blocks and the functions behind the standard ones, in Structured Text."""
