"""What the plan's orders would have earned beside simple rules."""
