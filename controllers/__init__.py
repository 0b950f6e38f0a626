"""Blocks, and the mathematics behind them. Nothing here does I/O or reads a clock."""

from .block import Block
from .declarations import Input, Output, Parameter, State

__all__ = ["Block", "Input", "Output", "Parameter", "State"]
