"""Report: the only place in planning that builds a response, a table or a workbook."""
