"""Private. The crews' jobs as lists, sheets and weeks. Start at `job_words`."""
