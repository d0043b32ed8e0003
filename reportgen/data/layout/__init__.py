"""Finds the table in a text file or a sheet: which rows name the columns, and which are cases."""
