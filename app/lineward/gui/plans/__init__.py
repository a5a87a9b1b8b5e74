"""Private. The Planning page and its dialogs. Start at `page`, and then read `fleet_plan`."""
