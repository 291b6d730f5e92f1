"""A range whose shoppers switch (Ma, 2016, chapter 3)."""
