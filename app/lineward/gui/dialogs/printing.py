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
from lineward.gui.widgets.basics import STRETCH, button, check_box, label, progress_bar, row
from lineward.reports import pdf
from lineward.support.document import Document
from lineward.support.errors import LinewardError, Progress
from lineward.support.text import formats
from lineward.views.print_options import WithOptions

_PRINT_DPI = 300


class PreviewDialog(Dialog):
    """Closing it cancels a report that is still being made or printed.

    A report `WithOptions` gets a tick box for each, and is made again when one changes.
    """

    def __init__(
        self, parent: QWidget, session: Session, make: Callable[[Progress], Document]
    ) -> None:
        super().__init__(parent, "Print preview", 900, 900)
        self.session, self._make = session, make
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
        self.status = label(wrap=False)
        self.bar = progress_bar()
        self.buttons = [button("&Save as PDF…", self.save), button("&Print…", self._choose_printer)]
        offered = make.options if isinstance(make, WithOptions) else {}
        self.options = {key: check_box(text) for key, text in offered.items()}
        for box in self.options.values():
            box.toggled.connect(self._remake)
        choices = (
            [row(label("Also print", wrap=False), *self.options.values(), STRETCH)]
            if offered
            else []
        )
        self.lay_out(
            *choices, self.view, row(self.status, self.bar), buttons=self.buttons, close="Close"
        )
        self.finished.connect(self._stop)
        self._remake()

    def _remake(self) -> None:
        self._stop()
        self.pdf = b""
        self.notice.say()
        self.status.setText("Making the report…")
        self._working(True)
        make, chosen = self._make, [key for key, box in self.options.items() if box.isChecked()]

        def work(progress: Progress) -> Document:
            return make.make(progress, chosen) if isinstance(make, WithOptions) else make(progress)

        self.session.runner.start(
            self, work, lambda made: self._run(self._draw(made)), self._failed
        )

    def _working(self, working: bool) -> None:
        self.bar.setVisible(working)
        for made in self.buttons:
            made.setEnabled(bool(self.pdf) and not working)

    def _run(self, steps: Iterator[object]) -> None:
        """Run work that needs the GUI thread, one step to a turn of the event loop."""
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
        cautions: list[str] = []
        self.session.runner.start(
            self,
            lambda progress: pdf.typeset(document, settings, drawings, progress, cautions.append),
            lambda made: self._show(made, " ".join(cautions)),
            self._failed,
        )

    def _show(self, made: bytes, caution: str) -> None:
        self.pdf = made
        self.notice.say(caution)
        self.pages.close()
        self._buffer.close()
        self._buffer.setData(QByteArray(made))
        self._buffer.open(QBuffer.OpenModeFlag.ReadOnly)
        self.pages.load(self._buffer)
        self.status.setText(formats.count(self.pages.pageCount(), "page"))
        self._working(False)
        if not any(box.hasFocus() for box in self.options.values()):
            self.buttons[-1].setFocus()

    def _failed(self, error: LinewardError) -> None:
        self.status.clear()
        self.notice.say(error)
        for box in self.options.values():
            box.setEnabled(True)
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
        for box in self.options.values():
            box.setEnabled(False)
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
