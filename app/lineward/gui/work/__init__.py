"""Private. The Work page and its dialogs. Start at `page`."""
