"""The mathematics of each model. Nothing here knows of HTTP, schemas or files."""
