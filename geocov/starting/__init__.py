"""A first study: the one that `geocov init` writes, and the demo."""
