"""Private. Running the crews' jobs, from adopting a plan to completing them. Start at `jobs`."""
