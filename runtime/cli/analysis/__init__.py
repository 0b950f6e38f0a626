"""Commands that draw conclusions from a record."""
