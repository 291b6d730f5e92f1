"""The newsvendor repeated, with a lead time and stock that keeps."""
