"""The consumption report: what each meter counted in a period, and what follows from that."""
