"""Recording what enters the scans, and playing a recording or a table through a plant."""
