"""The vocabulary that every layer shares, and the physics that blocks and simulators both need."""
