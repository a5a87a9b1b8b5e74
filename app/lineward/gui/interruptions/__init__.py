"""Private. The Interruptions page and its dialogs. `entry` is the dispatcher's form."""
