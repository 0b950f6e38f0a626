"""What a program may not exceed. The manual lists these."""

LARGEST_SOURCE = 1024 * 1024  # characters, in all of a block's files together
LONGEST_NAME = 100  # characters
DEEPEST_NESTING = 50  # of statements and brackets, of types within types, and of calls
LONGEST_STRING = 16_000  # characters
MOST_STATE = 4 * 1024 * 1024  # bytes of variables that last from scan to scan
MOST_MEMORY = 32 * 1024 * 1024  # bytes, with the constants and the variables of functions
MOST_PORTS = 20_000
OPERATIONS_A_SCAN = 20_000_000  # unless the block is given another figure; beyond it, a loop counts as endless
