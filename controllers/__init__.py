"""Blocks, and the mathematics behind them. Nothing here does I/O or reads a clock."""

from .block import Block
from .declarations import Alarm, Input, Output, Parameter, State

__all__ = ["Alarm", "Block", "Input", "Output", "Parameter", "State"]
