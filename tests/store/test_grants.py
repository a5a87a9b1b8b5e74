"""`lineward roles` does what it says, or fails and names who can, whoever runs it."""

import pytest

from helpers import as_user
from lineward.services.workspace import open_workspace
from servers import SECRET, by_sql

ROLES = ("viewer", "dispatcher", "planner")


class Site:
    """A shared database with a user in each role, and a second administrator."""

    def __init__(self, url, cli):
        self.url, self.cli = url, cli
        self.is_16_or_later = int(by_sql(url, "SHOW server_version_num").fetchone()[0]) >= 160_000
        self.deputy = self.administrator("deputy")

    def name(self, who):
        return f"{who}-{self.url[-6:]}"

    def group(self, role):
        return f"{self.url.rpartition('/')[2]}_{role}"

    def administrator(self, who):
        groups = ", ".join(map(self.group, ROLES))
        by_sql(
            self.url,
            f'CREATE ROLE "{self.name(who)}" LOGIN CREATEROLE',
            f'GRANT {groups} TO "{self.name(who)}" WITH ADMIN OPTION',
        )
        return as_user(self.url, self.name(who), SECRET)

    def roles(self, url, flag, who, role=""):
        return self.cli("roles", "--db", url, flag, f"{self.name(who)}={role}".rstrip("="))

    def held(self, who):
        query = "SELECT pg_has_role('{}', '{}', 'USAGE')"
        return [
            role
            for role in ROLES
            if by_sql(self.url, query.format(self.name(who), self.group(role))).fetchone()[0]
        ]


@pytest.fixture
def site(users, shared, cli):
    return Site(shared, cli)


@pytest.mark.parametrize(("flag", "role"), [("--revoke", ""), ("--grant", "viewer")])
def test_another_administrator_takes_a_role_away_or_is_told_who_can(site, flag, role):
    first = site.administrator("first")
    assert site.roles(first, "--grant", "office", "planner").code == 0
    ran = site.roles(site.deputy, flag, "office", role)
    if site.is_16_or_later:
        assert (ran.code, f'Ask "{site.name("first")}"' in ran.err) == (1, True)
        assert site.held("office") == list(ROLES)
        by_sql(site.url, f'GRANT "{site.name("first")}" TO "{site.name("deputy")}"')
        ran = site.roles(site.deputy, flag, "office", role)
    assert (ran.code, site.held("office")) == (0, [role] if role else [])


def test_a_superuser_revokes_what_each_administrator_granted(site):
    by_sql(site.deputy, f'GRANT {site.group("planner")} TO "{site.name("planner")}"')
    assert site.roles(site.url, "--revoke", "planner").code == 0
    assert site.held("planner") == []


def test_a_role_that_is_held_through_another_group_is_not_reported_as_revoked(site):
    staff = site.name("staff")
    by_sql(
        site.url,
        f'CREATE ROLE "{staff}" IN ROLE {site.group("planner")}',
        f'GRANT "{staff}" TO "{site.name("viewer")}"',
    )
    ran = site.roles(site.url, "--revoke", "viewer")
    assert (ran.code, f'as a member of "{staff}"' in ran.err) == (1, True)


def test_a_user_who_cannot_grant_is_told_who_can(site, users):
    by_sql(site.url, f'CREATE ROLE "{site.name("new")}" LOGIN')
    for lesser_right in ("", "WITH ADMIN OPTION"):
        by_sql(site.url, f'GRANT {site.group("viewer")} TO "{site.name("viewer")}" {lesser_right}')
        ran = site.roles(users["viewer"], "--grant", "new", "planner")
        assert (ran.code, f'Ask "{site.name("deputy")}"' in ran.err) == (1, True)
    assert site.held("new") == []


@pytest.mark.parametrize(
    "damage", ["REVOKE UPDATE (due) ON jobs FROM {}", "GRANT DELETE ON interruptions TO {}"]
)
def test_table_rights_that_only_the_owner_can_mend_are_not_passed_over(site, damage):
    by_sql(site.url, damage.format(site.group("dispatcher")))
    ran = site.cli("roles", "--db", site.deputy)
    assert (ran.code, 'Ask "owner"' in ran.err) == (1, True)
    assert [site.cli("roles", "--db", url).code for url in (site.url, site.deputy)] == [0, 0]


def test_whoever_made_the_roles_is_not_listed_as_holding_one(server, cli):
    url = server()
    keeper = f"keeper-{url[-6:]}"
    by_sql(
        url,
        f'CREATE ROLE "{keeper}" LOGIN CREATEROLE',
        f'ALTER DATABASE {url.rpartition("/")[2]} OWNER TO "{keeper}"',
    )
    own, night = as_user(url, keeper, SECRET), f"night-{url[-6:]}"
    open_workspace(own, create=True).close()
    granted = cli("roles", "--db", own, "--grant", f"{night}=dispatcher", "--json")
    assert granted.json["users"] == {night: "dispatcher"}
    assert cli("roles", "--db", own, "--revoke", night, "--json").json["users"] == {}
