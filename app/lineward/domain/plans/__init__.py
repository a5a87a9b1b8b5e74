"""Private. What a planner asks for, and the plan that comes back. Start at `plan`."""
