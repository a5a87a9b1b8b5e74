# A one-folder bundle that needs no Python: python -m PyInstaller packaging/lineward.spec
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules
from PySide6.QtGui import QImageReader
from PySide6.QtCore import QSize

root = Path(SPECPATH).parent
logo = root / "resources" / "icons" / "lineward.svg"
reader = QImageReader(str(logo))
reader.setScaledSize(QSize(256, 256))
icon = Path(workpath) / ("lineward.icns" if sys.platform == "darwin" else "lineward.ico")
icon.parent.mkdir(parents=True, exist_ok=True)
reader.read().save(str(icon))

analysis = Analysis(
    [str(root / "app" / "lineward" / "__main__.py")],
    pathex=[str(root / "app")],
    datas=[(str(root / name), f"lineward/_data/{name}") for name in ("resources", "migrations", "docs")],
    # Commands, pages and countries are imported by name, and Alembic reads the migrations as files.
    hiddenimports=[
        *collect_submodules("lineward"), *collect_submodules("holidays"), "alembic.context", "alembic.op", "psycopg"
    ],
    excludes=["tkinter", "matplotlib", "pandas", "pytest", "hypothesis", "mypy", "IPython"],
)
code = PYZ(analysis.pure)
# Windows opens a console for `lineward`, which scripts use, and none for `lineward-window`.
programs = [
    EXE(code, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=None if sys.platform == "linux" else str(icon))
    for name, console in (("lineward", True), ("lineward-window", False))
]
bundle = COLLECT(*programs, analysis.binaries, analysis.datas, name="lineward")
for extra in (logo, root / "packaging" / "lineward.desktop"):
    shutil.copy(extra, Path(DISTPATH) / "lineward")
