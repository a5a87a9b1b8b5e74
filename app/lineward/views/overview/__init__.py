"""Private. What the Overview shows. Start at `at_a_glance`."""
