"""Private. Lines, interruptions and plans, their rules, and the words for them."""
