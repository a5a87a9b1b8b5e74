"""Printing: a preview of the PDF, from which it goes to a printer or a file."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import QBuffer, QByteArray, QMarginsF, QRectF, QTimer
from PySide6.QtGui import QPageLayout, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from lineward.gui.dialogs.base import Dialog
from lineward.gui.session import Session
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import button, label, progress_bar, row
from lineward.reports import pdf
from lineward.support.document import Document
from lineward.support.errors import LinewardError, Progress
from lineward.support.text import formats

_PRINT_DPI = 300


class PreviewDialog(Dialog):
    """Closing it cancels a report that is still being made or printed."""

    def __init__(
        self, parent: QWidget, session: Session, make: Callable[[Progress], Document]
    ) -> None:
        super().__init__(parent, "Print preview", 900, 900)
        self.session = session
        self.pdf = b""
        self._document = Document("", ())
        self._steps: Iterator[object] = iter(())
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._step)
        self.pages = QPdfDocument(self)
        self._buffer = QBuffer(self)
        self.view = QPdfView(
            self, pageMode=QPdfView.PageMode.MultiPage, zoomMode=QPdfView.ZoomMode.FitToWidth
        )
        self.view.setAccessibleName("Pages")
        self.view.setDocument(self.pages)
        self.status = label("Making the report…", wrap=False)
        self.bar = progress_bar()
        self.buttons = [button("&Save as PDF…", self.save), button("&Print…", self._choose_printer)]
        self.lay_out(self.view, row(self.status, self.bar), buttons=self.buttons, close="Close")
        self._working(True)
        self.finished.connect(self._stop)
        session.runner.start(self, make, lambda made: self._run(self._draw(made)), self._failed)

    def _working(self, working: bool) -> None:
        self.bar.setVisible(working)
        for made in self.buttons:
            made.setEnabled(bool(self.pdf) and not working)

    def _run(self, steps: Iterator[object]) -> None:
        """Work that needs the GUI thread takes it one step to a turn of the event loop."""
        self._steps = steps
        self._timer.start()

    def _step(self) -> None:
        if next(self._steps, self) is self:
            self._timer.stop()

    def _stop(self) -> None:
        self.session.runner.cancel(self)
        self._timer.stop()
        self._steps = iter(())

    def _draw(self, document: Document) -> Iterator[None]:
        self._document, drawings, settings = document, {}, self.session.register.settings
        for key, drawing in pdf.drawn(document):
            drawings[key] = drawing
            yield None
        self.session.runner.start(
            self,
            lambda progress: pdf.typeset(document, settings, drawings, progress),
            self._show,
            self._failed,
        )

    def _show(self, made: bytes) -> None:
        self.pdf = made
        self._buffer.setData(QByteArray(made))
        self._buffer.open(QBuffer.OpenModeFlag.ReadOnly)
        self.pages.load(self._buffer)
        self.status.setText(formats.count(self.pages.pageCount(), "page"))
        self._working(False)
        self.buttons[-1].setFocus()

    def _failed(self, error: LinewardError) -> None:
        self.status.clear()
        self.notice.say(error)
        self._working(False)

    def save(self) -> None:
        if path := files.to_save(self, "Save the report", self._document.title, files.PDF):
            made = self.pdf
            self.session.runner.start(
                self,
                lambda _: pdf.save(path, made),
                lambda _: self._saved(str(path)),
                self.notice.say,
            )

    def _saved(self, name: str) -> None:
        self.session.said.emit(f"Saved {name}")
        self.accept()

    def _choose_printer(self) -> None:
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setDocName(self._document.title)
        sizes, turns = QPageSize.PageSizeId, QPageLayout.Orientation
        printer.setPageSize(
            sizes.A4 if self.session.register.settings.paper == "a4" else sizes.Letter
        )
        printer.setPageOrientation(turns.Landscape if self._document.landscape else turns.Portrait)
        dialog = QPrintDialog(printer, self)
        dialog.setMinMax(1, self.pages.pageCount())
        if dialog.exec():
            self.print_to(printer)

    def print_to(self, printer: QPrinter) -> None:
        self._working(True)
        self._run(self._print(printer))

    def _print(self, printer: QPrinter) -> Iterator[None]:
        printer.setFullPage(True)
        printer.setPageMargins(QMarginsF())
        painter = QPainter()
        if not painter.begin(printer):
            self._failed(
                LinewardError("The printer could not be started. Check it, or save a PDF.")
            )
            return
        numbers = range(max(printer.fromPage(), 1) - 1, printer.toPage() or self.pages.pageCount())
        try:
            for page in numbers:
                self.status.setText(f"Printing page {page + 1}…")
                if page != numbers[0]:
                    printer.newPage()
                size, sheet = self.pages.pagePointSize(page), QRectF(painter.viewport())
                scale = min(sheet.width() / size.width(), sheet.height() / size.height())
                image = self.pages.render(page, (size * _PRINT_DPI / 72).toSize())
                painter.drawImage(QRectF(sheet.topLeft(), size * scale), image)
                yield None
        except GeneratorExit:
            printer.abort()
            raise
        finally:
            painter.end()
        self.session.said.emit("Sent to the printer")
        QTimer.singleShot(0, self, self.accept)
