"""The manual, shown offline."""

from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QWidget

from lineward.gui.dialogs.base import Dialog
from lineward.gui.widgets.basics import DropDown
from lineward.support.disk.folders import shipped

_WIDTH = 900


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(shipped("docs", "images", QUrl(name).fileName())))
        ratio = self.devicePixelRatio()
        width = min(image.width(), round((self.window().width() - 90) * ratio))
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


class HelpDialog(Dialog):
    """`topic` is a page of docs/, with a heading after a # if need be."""

    def __init__(self, parent: QWidget, topic: str) -> None:
        super().__init__(parent, "Lineward manual", _WIDTH, 800)
        pages = sorted(shipped("docs").glob("*.md"))
        titles = [
            (page.stem, page.read_text("utf-8").partition("\n")[0].lstrip("# ")) for page in pages
        ]
        self.pages = DropDown("Page of the manual", titles)
        self.browser = _Browser(openLinks=False)
        self.browser.setAccessibleName("Manual")
        self.lay_out(self.pages, self.browser, buttons=[], close="Close")
        self.pages.activated.connect(lambda: self.show_topic(self.pages.value))
        self.browser.anchorClicked.connect(lambda url: self.show_topic(url.toString()))
        self.show()
        self.show_topic(topic)

    def show_topic(self, topic: str) -> None:
        page, _, heading = topic.partition("#")
        self.pages.value = page.removesuffix(".md") or self.pages.value
        self.browser.setSource(QUrl.fromLocalFile(str(shipped("docs", f"{self.pages.value}.md"))))
        block = self.browser.document().begin()
        while block.isValid() and heading:
            if (
                block.blockFormat().headingLevel()
                and block.text().lower().replace(" ", "-") == heading
            ):
                self.browser.document().size()  # Finishes the layout.
                top = self.browser.document().documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))
            block = block.next()
