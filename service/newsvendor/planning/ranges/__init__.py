"""Which items to keep in each category and store, each with its order."""
