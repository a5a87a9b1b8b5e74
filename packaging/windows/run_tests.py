"""Run every test under Wine, on the Python and the pruned packages that the installer ships.

python3 packaging/windows/run_tests.py [arguments for pytest]

Run build.py first. LINEWARD_REAL_DATA and LINEWARD_TEST_POSTGRES are passed on.
"""

import os
import shutil
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from windows import tools

_MOST_SECONDS = 4 * 3600


def main(arguments: list[str]) -> int:
    from windows import folder, inputs, stand_ins  # These need .venv.
    from windows.pruning import UNUSED_SCIPY
    from windows.wine import finish, new_windows

    if not (tools.FOLDER / "lineward.exe").exists():
        sys.exit("There is no build to test on. Run packaging/windows/build.py first.")
    wheels = inputs.wheels()
    with new_windows(display=True) as wine:
        copy = shutil.copytree(tools.FOLDER, wine.drive / "Lineward")
        runtime, packages = copy / "runtime", copy / tools.PACKAGES
        shutil.rmtree(packages / "lineward")
        for name in set(inputs.needed(wheels, "dev")) - set(inputs.needed(wheels, "postgresql")):
            inputs.unpack_wheel(wheels[name], packages)
        inputs.unpack_wheel(wheels["pyside6-essentials"], packages, only=r"/Qt6?Test\.(pyd|dll)$")
        # The tests take independent values from the parts of scipy that are not shipped.
        inputs.unpack_wheel(wheels["scipy"], packages, only=f"^scipy/({'|'.join(UNUSED_SCIPY)})/")
        search_path = folder.SEARCH_PATH + wine.path(tools.ROOT / "app")
        (runtime / "python312._pth").write_text(search_path, "utf-8")
        stand_ins.fit(wine, runtime)
        if data := os.environ.get("LINEWARD_REAL_DATA"):
            wine.environment["LINEWARD_REAL_DATA"] = wine.path(Path(data))
        if server := os.environ.get("LINEWARD_TEST_POSTGRES"):
            wine.environment["LINEWARD_TEST_POSTGRES"] = server
        command = ["-m", "pytest", "--slow", *arguments]
        pytest = wine.start(runtime / "python.exe", *command, cwd=tools.ROOT)
        return finish(pytest, _MOST_SECONDS, echo=True).code


if __name__ == "__main__":
    tools.prepare(tools.TO_TRY)
    sys.exit(main(sys.argv[1:]))
