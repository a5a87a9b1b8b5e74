"""Private. Tables, queries, transactions and backups, on SQLite and PostgreSQL.

Start at `tables`, and then `journal`, whose `Edit` is one transaction and one undo step. `records`,
`log` and `jobs` read and write rows, and `trail` reads their history. `opening` leads to
`sqlite_file`, which connects through `sqlite_link`, or to `server`, where `guard` and `grants` hold
each role to its rights. `backups`, `copying` and `placing` make whole files, and `outsiders`
notices other programs' writes to one. It imports `domain` and `support`; only `services` may
import it.
"""
