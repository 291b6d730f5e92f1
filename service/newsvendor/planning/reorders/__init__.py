"""Orders for items that have a lead time, an open order, or stock that keeps."""
