"""One entry for each model, and the registry of them."""
