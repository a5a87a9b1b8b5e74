"""Alembic runs on the connection that `lineward.store.opening.migrate` hands it."""

from alembic import context

from lineward.store.tables import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,
)
with context.begin_transaction():
    context.run_migrations()
