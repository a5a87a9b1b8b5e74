"""What a user may do. A server enforces this; an SQLite file gives everyone the planner's role."""

VIEWER, DISPATCHER, PLANNER = "viewer", "dispatcher", "planner"
ROLES = (VIEWER, DISPATCHER, PLANNER)


def allows(role: str, needed: str) -> bool:
    """Return whether a role has the rights needed. Each may do all that the one before it may."""
    return ROLES.index(role) >= ROLES.index(needed)
