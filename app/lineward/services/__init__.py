"""Private. One function for each thing that a user does."""
