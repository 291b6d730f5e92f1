"""Read: what is known of a shop, its timeline and stores, and each item's money and supply."""
