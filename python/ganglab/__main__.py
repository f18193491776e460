"""`python -m ganglab`, for when the command is not on PATH."""

import os
import sys

from ._command import environment, executable

os.execve(executable(), ["ganglab", *sys.argv[1:]], environment())
