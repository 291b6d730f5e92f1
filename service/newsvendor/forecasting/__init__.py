"""Dated sales to demand in coming periods. Arrays have shape (periods, series)."""
