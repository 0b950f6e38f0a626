"""What a checked program is made of: types, variables and a typed tree."""
