"""A style's sizes as one series for the forecast. Start at `folding.py`."""
