"""Prices and markdowns for a whole range, each with its order."""
