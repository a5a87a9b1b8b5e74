"""Private. From a log's records to failures, before any model of wear or of causes.

Start with history.py: `History` holds what is known of a fleet, and says which records are
failures and which are renewals. observation.py decides when each line was observed, with
strays.py, late_lines.py and gaps.py, and findings.py holds what they found. clustering.py finds
storms and repeated trips, ranking.py the worst lines, and months.py cuts time into calendar months.
These modules import no other folder of `analysis`. Only clustering.py may use scipy, so that
reading a log need not load it.
"""
