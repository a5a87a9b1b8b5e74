"""Private. What the utility keeps on record: lines, causes, actions and settings.

Start at `lines`.
"""
