"""The playground and Lawler's tables as HTML. This runs in a browser, so it needs no NumPy."""
