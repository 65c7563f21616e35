"""`python -m pdpt` is the `pdpt` command."""

import sys

from pdpt.cli import main

if __name__ == "__main__":
    sys.exit(main())
