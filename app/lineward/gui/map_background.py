"""The map's background. Its file is remembered for each database on this computer."""

from pathlib import Path

from lineward.gui.widgets.files import preferences
from lineward.services.maps.backdrops import open_backdrop
from lineward.services.workspace import Workspace
from lineward.support.errors import LinewardError, Progress
from lineward.support.maps import Backdrop

KINDS = (
    "Tiles or a vector layer (*.mbtiles *.geojson *.json *.shp *.zip *.gpkg *.kml *.kmz);;"
    "All files (*)"
)


def _key(workspace: Workspace) -> str:
    return f"background/{'demo' if workspace.is_demo else workspace.local_key}"


def remember(workspace: Workspace, path: Path | None) -> None:
    preferences().setValue(_key(workspace), str(path or ""))


def recall(workspace: Workspace) -> Path | None:
    name = str(preferences().value(_key(workspace), ""))
    return Path(name) if name else None


def opened(
    workspace: Workspace, path: Path | None, meridian: float, progress: Progress
) -> tuple[Backdrop | None, str]:
    """Return the background, or else why there is none. It is read again once its file changes."""
    if path is None:
        return None, ""
    try:
        edition = path.stat().st_mtime_ns, path.stat().st_size
        return workspace.memory.of(_read, most=1)(path, meridian, edition, progress=progress), ""
    except OSError as error:
        return None, f"The background {path} cannot be read: {error.strerror}. Choose it again."
    except LinewardError as error:
        return None, f"The map has no background. {error}"


def _read(path: Path, meridian: float, edition: object, progress: Progress) -> Backdrop:
    return open_backdrop(path, meridian, progress)
