"""Install Lineward in a clean place outside the checkout, and run the main job from there.

python packaging/check_install.py wheel|git|bundle

It opens the window, so it needs a display; xvfb-run will do.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


def run(*command: object, cwd: Path) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def install(source: str, folder: Path) -> Path:
    """Returns the `lineward` program."""
    if source == "bundle":
        spec = ROOT / "packaging" / "lineward.spec"
        run(sys.executable, "-m", "PyInstaller", "--log-level", "WARN", spec, cwd=folder)
        return folder / "dist" / "lineward" / "lineward"
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
        package = str(next(folder.glob("*.whl")))
    run(sys.executable, "-m", "venv", folder / "venv", cwd=folder)
    pins = [
        line.rstrip(" \\")
        for line in (ROOT / "packaging" / "requirements.txt").read_text().splitlines()
        if "==" in line
    ]
    (folder / "pins.txt").write_text("\n".join(pins))
    run(
        folder / "venv" / SCRIPTS / "python",
        "-m",
        "pip",
        "install",
        "-q",
        "-c",
        "pins.txt",
        package,
        cwd=folder,
    )
    return folder / "venv" / SCRIPTS / "lineward"


def main_job(lineward: Path, folder: Path) -> None:
    run(lineward, "report", "plan", "--demo", "--out", "plan.pdf", cwd=folder)
    # The calculators are found by a search of their package, which a bundle must support.
    run(lineward, "study", ROOT / "resources" / "studies" / "inspection.toml", cwd=folder)
    run(lineward, "export", "--demo", "--out", "log.xlsx", cwd=folder)
    imported = json.loads(
        run(lineward, "import", "log.xlsx", "--db", "own.db", "--json", cwd=folder)
    )
    costs = ("--failure-cost", 9000, "--renewal-cost", 20000, "--budget", 200000)
    plan = json.loads(
        run(
            lineward,
            "plan",
            "--db",
            "own.db",
            *costs,
            "--json",
            "--calendar",
            "plan.ics",
            cwd=folder,
        )
    )
    run(
        lineward,
        "report",
        "line",
        "--db",
        "own.db",
        "--line",
        plan["jobs"][0]["line"],
        "--out",
        "line.pdf",
        cwd=folder,
    )
    if (
        len(plan["lines"]) != imported["lines"]
        or b"Inter-Regular" not in (folder / "plan.pdf").read_bytes()
    ):
        sys.exit("The installed program planned too few lines, or did not find its font.")
    window = subprocess.Popen([lineward, "--demo"], cwd=folder)
    time.sleep(8)
    stayed_open = window.poll() is None
    window.terminate()
    window.wait()
    faults = folder / "home" / "lineward.log"
    if not stayed_open or faults.exists():
        sys.exit(
            "The window did not stay open and "
            f"sound.\n{faults.read_text() if faults.exists() else ''}"
        )


def main(source: str) -> None:
    with TemporaryDirectory(prefix="lineward-install-") as name:
        folder = Path(name)
        os.environ |= {"LINEWARD_HOME": str(folder / "home"), "TMPDIR": name}
        os.environ.pop("PYTHONPATH", None)
        main_job(install(source, folder), folder)
    print(f"The {source} install ran the main job and opened its window.")


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"], ["bundle"]):
        sys.exit(__doc__)
    main(sys.argv[1])
