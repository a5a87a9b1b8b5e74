"""Private. The checks of the log, each of which gives `Finding`s (`domain/log/findings.py`).

Start at `whole_log`, which lists the checks and runs them. Each is a function of a `Search`, which
says what part of the log to look at. `records` words the records that cannot be right, `observed`
the time that is left out, `steps` changes in reporting, `names` lines and causes that are spelt
twice, and `habits` what is wrong only in bulk. Only a hint of a step loads scipy.
"""
