"""Blocks, and the mathematics behind them. Nothing here does I/O or reads a clock."""

from .block import Block
from .declarations import Alarm, Input, Output, Parameter, State
from .reasons import Because, Earlier

__all__ = ["Alarm", "Because", "Block", "Earlier", "Input", "Output", "Parameter", "State"]
