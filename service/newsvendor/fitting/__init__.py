"""From history to a model's inputs: mathematics only."""
