"""The stated limits. Each is far above real use."""

MAGNITUDE = 1e12
NESTING = 200
ID_LENGTH = 256
BATCH_ITEMS = 200_000
HISTORY_LENGTH = 100_000
QUANTILES = 1_000
PRICE_BREAKS = 50
SCENARIOS = 1_000
ALLOWED_PRICES = 1_000
MARKDOWNS = 20
# An isoelastic scale grows as price to the power of the elasticity.
CURVE_SCALE = 1e100
