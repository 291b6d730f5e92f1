"""What a sales export and an item list mean, whichever system wrote them."""
