"""Forecast: from the sales of each item in each store to its coming demand."""
