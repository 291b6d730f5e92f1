"""Which column holds what, from its header, its contents and the item list."""
