"""The expression language: checked for kinds and units at load, then turned into a small function.

The user's text is only parsed. The code that runs is written here from the checked tree, and holds none of that
text: tags arrive as slot numbers and literals as arguments.
"""

from .compiler import compile_expression
from .expression import HELPERS, Expression, Reader, ScanState, literal_expression, tag_expression

__all__ = ["HELPERS", "Expression", "Reader", "ScanState", "compile_expression", "literal_expression", "tag_expression"]
