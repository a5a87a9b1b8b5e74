"""Private. The frame around the pages: the main window, its side bar and its commands.

Start at `window`.
"""
