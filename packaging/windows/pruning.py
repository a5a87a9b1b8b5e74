"""Leaving out what Lineward never loads, and checking that no binary misses what it needs."""

import re
import shutil
import sys
from pathlib import Path

from windows.tools import imports

# pyqtgraph imports the two for OpenGL and QtSvg, and QtPdf imports QtNetwork.
QT_MODULES = (
    *("QtCore", "QtGui", "QtWidgets", "QtPrintSupport", "QtPdf", "QtPdfWidgets"),
    *("QtNetwork", "QtOpenGL", "QtOpenGLWidgets", "QtSvg"),
)
_QT_PLUGINS = (
    *("platforms/qwindows", "platforms/qoffscreen", "iconengines/qsvgicon"),
    *("imageformats/qsvg", "imageformats/qjpeg", "imageformats/qgif", "imageformats/qico"),
    "imageformats/qwebp",  # A map's tiles may be WebP.
)
UNUSED_SCIPY = (
    *("cluster", "datasets", "fftpack", "interpolate", "io", "ndimage", "odr", "signal", "stats"),
)
_FOLDERS = ("**/tests", "pyqtgraph/examples", "numpy/_core/include", "shiboken6/lib")
_FOR_DEVELOPERS = (".pyi", ".pyx", ".pxd", ".pxi", ".h", ".c", ".cpp", ".lib", ".a", ".whl")
# Wine has libraries that a new Windows lacks, such as msvcp140, so a trial there proves nothing.
_IN_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|authz|bcrypt|bcryptprimitives|cabinet|combase|comdlg32|crypt32|d3d9"
    r"|d3d11|d3d12|dnsapi|dwmapi|dwrite|dxgi|gdi32|icuuc|imm32|iphlpapi|kernel32|mpr|mscms|msi"
    r"|msvcrt|ncrypt|netapi32|ntdll|ole32|oleaut32|pdh|powrprof|propsys|psapi|rpcrt4|secur32"
    r"|setupapi|shell32|shlwapi|uiautomationcore|user32|userenv|uxtheme|version|winhttp|winmm"
    r"|ws2_32|wtsapi32)\.dll|winspool\.drv"
)


def prune(packages: Path) -> None:
    _prune_qt(packages / "PySide6")
    # Parts of Microsoft's runtime that nothing loads.
    for name in ("vcamp140", "vccorlib140", "vcomp140"):
        (packages / "shiboken6" / f"{name}.dll").unlink()
    for pattern in (*_FOLDERS, *(f"scipy/{name}" for name in UNUSED_SCIPY)):
        for folder in list(packages.glob(pattern)):
            shutil.rmtree(folder, ignore_errors=True)
    for path in list(packages.rglob("*")):
        if path.suffix in _FOR_DEVELOPERS and path.is_file():
            path.unlink()
    for folder in sorted(packages.rglob("*/"), reverse=True):
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()


def _prune_qt(qt: Path) -> None:
    """Keeps the modules and plugins that are listed, and the libraries that they load."""
    libraries = {path.name.lower(): path for path in qt.glob("*.dll")}
    waiting = [qt / f"{name}.pyd" for name in QT_MODULES]
    waiting += [qt / "plugins" / f"{name}.dll" for name in _QT_PLUGINS]
    kept = {*qt.glob("*.py"), *qt.glob("support/*.py")}
    while waiting:
        if (binary := waiting.pop()) not in kept:
            kept.add(binary)
            waiting += [libraries[name] for name in imports(binary) if name in libraries]
    for path in list(qt.rglob("*")):
        if path.is_file() and path not in kept:
            path.unlink()


def require_whole(folder: Path) -> None:
    """Each library that a binary loads must be shipped, or be part of Windows 10."""
    binaries = [path for path in folder.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]
    shipped = {path.name.lower() for path in binaries}
    missing = [
        f"{binary.name} needs {name}"
        for binary in binaries
        for name in imports(binary)
        if name not in shipped and not _IN_WINDOWS.fullmatch(name)
    ]
    if missing:
        sys.exit(
            "\n".join(missing)
            + "\nShip each, or if Windows 10 has it, list it in packaging/windows/pruning.py."
        )
