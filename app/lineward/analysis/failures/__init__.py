"""Private. From a log's records to failures, before any model of wear or of causes.

Start with history.py: `History` holds what is known of a fleet, and says which records are
failures and which are renewals. clustering.py finds storms and repeated trips, levels.py draws
each line's count towards its group's, and months.py cuts time into calendar months. These modules
import only each other and `lineward.support`. Keep scipy out of history.py and months.py, so that
reading a log need not load it.
"""
