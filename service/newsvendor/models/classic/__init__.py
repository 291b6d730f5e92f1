"""The newsvendor: its season, and what a cautious buyer may maximise."""
