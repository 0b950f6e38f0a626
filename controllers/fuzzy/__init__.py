"""Fuzzy inference, from rules in the Fuzzy Control Language of IEC 61131-7."""

from .fcl import LARGEST_FCL, parse_fcl
from .system import FuzzySystem

__all__ = ["LARGEST_FCL", "FuzzySystem", "parse_fcl"]
