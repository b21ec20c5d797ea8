import os

# An internal fault must fail a test, not pass as "undecided".
os.environ["SYMEPI_DEBUG"] = "1"
