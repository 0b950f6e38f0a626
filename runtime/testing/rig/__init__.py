"""The hardware-in-the-loop rig: a plant's simulator, served at the addresses of its devices."""
