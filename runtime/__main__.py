"""`python -m heatloop.runtime` is the `heatloop` command."""

from .cli import main

if __name__ == "__main__":
    main()
