"""``python -m symepi``."""

import sys

from symepi.cli.main import console

sys.exit(console())
