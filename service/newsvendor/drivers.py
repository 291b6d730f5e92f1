"""The drivers that need no naming, for the readers and the forecast alike."""

PROMOTION, PRICE, HOLIDAY = "promotion", "price", "holiday"
IN_STOCK = "in_stock"
# Prices within this share of each other are the same one, but for rounding.
SAME_PRICE = 0.01
# Tax makes one price at most this many times another.
MOST_TAX = 1.3
