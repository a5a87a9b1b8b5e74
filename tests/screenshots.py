"""Makes the manual's pictures again, from the demo: python tests/screenshots.py"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication

from calendars import busy_spring
from desk import Desk
from helpers import DEMO_NOW
from lineward.gui.shell.application import prepare
from lineward.gui.shell.theme import apply_theme
from lineward.services.demo.building import open_demo
from lineward.support import clock

IMAGES = Path(__file__).parent.parent / "docs" / "images"
SIMULATED_LOG = """Feeder;Date;Time off;Time on;Type;Reason;Customers affected;Crew
Ogor – Aluniș;14.02.2025;06:12;07:40;Fault;Ice;1.250;B
Ogor-Aluniș;14.02.2025;23:05;01:10;Fault;Broken conductor;830;B
Vadu – Prund;20.02.2025;09:00;15:00;Planned;Insulators replaced;410;A
Runc – Nucet;27.02.2025;17:45;17:47;Fault;Birds;2.100;
"""


def main():
    clock.now = lambda where=None: DEMO_NOW
    prepare(QApplication([]))
    apply_theme("light")
    desk = Desk(open_demo(DEMO_NOW))
    IMAGES.mkdir(exist_ok=True)

    def shoot(name):
        desk.settle()
        desk.until(desk.window.bar.isHidden)
        (desk.dialog or desk.window).grab().save(str(IMAGES / f"{name}.png"))

    shoot("overview")
    desk.page("Map")
    desk.fill({"Colour by": "Customer-minutes"})
    shoot("map")
    desk.page("Overview")
    desk.press("Ctrl+L")
    desk.type("og a,ru n,br m,")
    desk.fill({"Start": "-20m", "Cause": "Wind and ice"})
    shoot("entry")
    desk.dialog.done(0)
    desk.page("Lines")
    shoot("lines")
    line_id = next(line.id for line in desk.session.lines if line.name == "Aluniș – Nucet")
    desk.session.select(line_id)
    shoot("line")
    desk.page("Lines", "Network").front().view.setFocus()
    desk.press("B", "R")
    shoot("network")
    for title in ("Interruptions", "Reliability"):
        desk.page(title)
        shoot(title.lower())
    desk.menu("fleet_plan")
    shoot("planning")
    desk.press("Ctrl+P")
    sheet = QImage(707, 1000, QImage.Format.Format_RGB32)
    sheet.fill("white")
    with QPainter(sheet) as painter:
        painter.drawImage(0, 0, desk.dialog.pages.render(0, sheet.size()))
    sheet.save(str(IMAGES / "report.png"))
    desk.press("Escape")
    desk.page("Planning", "Calendar")
    shoot("calendar")
    desk.page("Planning", "Summary")
    shoot("summary")
    desk.page("Work", "Did it work")
    shoot("work")
    desk.session.select(next(n.id for n in desk.session.lines if n.name == "Nucet – Salcia"))
    desk.menu("maintenance_estimation")
    shoot("line_plan")
    desk.page("Studies")
    desk.fill({"Question": "When should we replace"})
    shoot("studies")
    busy_spring(desk.workspace, list(desk.session.register.lines))
    desk.press("F5", "Ctrl+0")
    desk.page("Work", "Jobs")
    shoot("jobs")
    QApplication.clipboard().setText(SIMULATED_LOG)
    desk.menu("paste")
    desk.click("Next")
    desk.dialog.resize(1040, 600)
    shoot("import")
    desk.close()


if __name__ == "__main__":
    with TemporaryDirectory() as home:
        os.environ |= {"LINEWARD_HOME": home, "QT_QPA_PLATFORM": "offscreen"}
        main()
