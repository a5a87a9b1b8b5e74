"""Private. The pages of the window, one module for each, with the parts of the larger ones.

Start at `base`, whose `Page` refreshes when it is seen and prints what it shows; `work` is the
shortest example. The title in `menus.PAGES` names both a page's module and its class.
"""
