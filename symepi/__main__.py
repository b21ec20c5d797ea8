"""``python -m symepi``."""

import sys

from symepi.cli.main import main

sys.exit(main())
