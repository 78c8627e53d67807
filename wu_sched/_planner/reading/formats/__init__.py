"""File formats, and tables in Python. Each becomes `Cells`; `files.py` tells them apart."""
