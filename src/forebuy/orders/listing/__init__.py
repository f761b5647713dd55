"""The list as a buyer reads it: rows, what needs attention, words and the workbook."""
