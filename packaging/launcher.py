"""Where the folder build starts."""

import multiprocessing
import sys

from eegreview.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()  # A batch's workers are this same program, started again.
    sys.exit(main())
