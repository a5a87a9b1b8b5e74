"""Private. The Lines page, and the dialogs that edit the register."""
