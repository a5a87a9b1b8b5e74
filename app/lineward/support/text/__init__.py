"""Private. Text as people write it.

Start at `formats`, which writes and reads numbers and dates in the user's locale. `names` says when
two names are the same, `durations` and `vocabulary` read the words that logs use, and `advice`
words a next step for the window or for the command line.
"""
