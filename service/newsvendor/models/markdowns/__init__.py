"""Prices that fall in steps (Ma, 2016, chapter 2)."""
