"""Distributions over arrays of items, and demand: a distribution cut at zero."""
