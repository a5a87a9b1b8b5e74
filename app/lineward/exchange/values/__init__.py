"""Private. Reading one cell: text, numbers, dates and the words of a header.

Start at `cells`. A cell is read rightly or refused.
"""
