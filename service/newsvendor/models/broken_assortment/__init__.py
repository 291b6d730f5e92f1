"""Selling out of sizes and colours (Khouja, 2015)."""
