"""The absorption column of a nitric acid plant, with the burner and the cooler that feed it."""

from .plant import Absorber

__all__ = ["Absorber"]
