"""The newsvendor repeated. Start at `worth.py`.

Arrays that hold runs of demand have the runs on their last axis, after the items. That keeps an
item's runs together in memory, and their sums the same in any batch.
"""
