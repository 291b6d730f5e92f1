"""The names of the drivers that need no naming, for the readers and the forecast alike."""

PROMOTION, PRICE, HOLIDAY = "promotion", "price", "holiday"
IN_STOCK = "in_stock"
