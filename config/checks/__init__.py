"""What is legal in a plant file, but surely a slip. Each is a warning, and the file still loads."""
