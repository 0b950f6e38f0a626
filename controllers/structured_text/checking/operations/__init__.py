"""The rules of the operators, the conversions and the standard functions."""
