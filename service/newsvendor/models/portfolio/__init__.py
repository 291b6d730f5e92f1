"""Many newsvendors under a budget and a capacity."""
