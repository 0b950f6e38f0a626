"""The bundled blocks. A class with a `type_name` in any module here is found by that name."""
