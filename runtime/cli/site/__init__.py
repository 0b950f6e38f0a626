"""Commands that run a plant in real time, or look after one that runs."""
