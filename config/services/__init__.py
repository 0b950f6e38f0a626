"""The sections of a plant file that the station reads."""
