"""The workbench: static pages that call the public API."""
