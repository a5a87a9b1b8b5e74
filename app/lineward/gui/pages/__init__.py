"""Private. What all pages share. Each page has a folder of its own, beside this one.

Start at `base`, whose `Page` refreshes when it is seen and prints what it shows.
"""
