"""Design sums. Each module that has a `STUDY` is one kind of `heatloop study`; `study.py` holds the contract."""
