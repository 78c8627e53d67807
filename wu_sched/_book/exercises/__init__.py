"""The exercises and homework. They run in a browser too, on the standard library alone."""
