"""Plant files, scenarios and tables: reading them, and saying what is wrong with them."""

from .loader import load_plant
from .plant import Plant

__all__ = ["Plant", "load_plant"]
