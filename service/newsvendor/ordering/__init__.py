"""Order terms, and the best order that meets them."""
