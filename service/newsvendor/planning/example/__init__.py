"""Made-up shops, for the API's docs and the workbench."""
