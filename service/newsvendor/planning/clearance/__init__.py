"""What to charge now for a season's stock. Start at `decide.py`."""
