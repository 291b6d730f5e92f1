"""Decide: from coming demand to orders, for each kind of goods."""
