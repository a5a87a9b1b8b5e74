"""Keeping the network in step with the records that completed jobs that fit devices."""

from collections.abc import Iterator
from contextlib import contextmanager

from lineward.services.network.sections import fit_devices, unfit_devices
from lineward.store.jobs import fittings
from lineward.store.journal import Edit


@contextmanager
def network_following(edit: Edit) -> Iterator[None]:
    """Fit and take back devices, as such records are added, changed or deleted within this."""
    before = fittings(edit.connection)
    yield
    after = fittings(edit.connection)
    for one in (one for one in reversed(before) if one not in after):
        unfit_devices(edit, one.line_id, [one.site], one.device)
    for one in (one for one in after if one not in before):
        fit_devices(edit, one.line_id, [one.site], one.device, one.day)
