"""Asking for a file. The last folder used is remembered."""

import re
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from lineward.support.disk.folders import user_folder

TABLES = "Excel workbook (*.xlsx);;CSV (*.csv)"
LOGS = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods);;All files (*)"
GIS = "GIS files (*.geojson *.json *.shp *.zip *.gpkg *.kml *.kmz);;All files (*)"
DATABASES = "Lineward database (*.db);;All files (*)"
PDF = "PDF (*.pdf)"


def preferences() -> QSettings:
    """Return what belongs to this user on this computer: geometry, theme and recent databases."""
    return QSettings(str(user_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def _folder() -> Path:
    return Path(str(preferences().value("folder", str(Path.home()))))


def _chosen(name: str) -> Path | None:
    if name:
        preferences().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def to_open(parent: QWidget, title: str, kinds: str, folder: Path | None = None) -> Path | None:
    return _chosen(QFileDialog.getOpenFileName(parent, title, str(folder or _folder()), kinds)[0])


def to_open_several(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, str(_folder()), kinds)[0]
    return [path for name in names if (path := _chosen(name))]


def to_save(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """Ask for a file to save. A name that lacks an ending gets that of the chosen kind."""
    endings = re.findall(r"\*(\.\w+)", kinds)
    suggested = _folder() / (
        (re.sub(r"[^\w -]+", "", name).strip()[:80] or "lineward") + endings[0]
    )
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(suggested), kinds)
    if chosen and Path(chosen).suffix.lower() not in endings:
        chosen += (re.findall(r"\*(\.\w+)", kind) or endings)[0]
        if Path(chosen).exists():  # The dialog has not asked about overwriting this name.
            return to_save(parent, f"{Path(chosen).name} exists: {title}", Path(chosen).stem, kinds)
    return _chosen(chosen)


def recent_databases() -> list[str]:
    return [name for name in str(preferences().value("recent", "")).split("\n") if name]


def remember_database(location: str) -> None:
    preferences().setValue(
        "recent", "\n".join(list(dict.fromkeys([location, *recent_databases()]))[:8])
    )
