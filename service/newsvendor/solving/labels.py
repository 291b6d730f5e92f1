"""What people call the fields. The forms show these words, and a table's header may use them."""

LABELS = {
    "id": "Name",
    "price": "Selling price",
    "cost": "Purchase cost",
    "salvage": "Leftover value",
    "mean": "Average",
    "sd": "Spread (sd)",
    "low": "Lowest",
    "high": "Highest",
    "mode": "Likeliest",
    "distribution": "Shape",
    "type": "Kind",
    "family": "Shape",
    "order": "Order terms",
    "on_hand": "Stock on hand",
    "min_quantity": "Smallest order",
    "max_quantity": "Largest order",
    "min_price": "Lowest price",
    "max_price": "Highest price",
    "max_price_change": "Largest price change",
    "max_products": "Most products",
    "count": "How many",
    "max_count": "Or choose up to",
    "min_in_stock_probability": "Least in-stock chance",
    "min_fill_rate": "Least fill rate",
    "max_reservation_price": "Most anyone would pay",
    "utility_loss": "Wrong-size discount",
    "complete_assortment": "Stock for a full range",
    "no_purchase_preference": "Appeal of not buying",
    "noise": "Uncertainty around the curve",
    "for_dates": "Dates to cover",
    "a": "Category A",
    "b": "Category B",
}
# A form shows one of these after a label.
UNITS = (
    "units",
    "per unit",
    "per unit per time unit",
    "money",
    "time units",
    "0 to 1",
    "0 to below 1",
)


def label(*path: str) -> str:
    return " ".join(LABELS.get(step, step) for step in path)
