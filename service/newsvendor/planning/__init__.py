"""From a shop's exports to its orders: read, understand, forecast, decide, report."""
