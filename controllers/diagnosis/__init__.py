"""What is wrong with a loop, from a record of its ordinary running."""
