"""Private. Finding the tables in some sheets, and which column is which field.

Start at `table_layout`, and then read `recognising`.
"""
