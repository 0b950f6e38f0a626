"""What is made from the declarations: the JSON schema and the reference pages."""
