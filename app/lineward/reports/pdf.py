"""Typesetting a document as a PDF."""

import base64
import io
import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import typst

from lineward import __version__
from lineward.domain.settings import Settings
from lineward.reports import content, fonts
from lineward.support.disk.files import replacing, temporary_folder
from lineward.support.disk.folders import shipped
from lineward.support.document import Chart, Document, unfolded
from lineward.support.errors import LinewardError, Progress, no_progress
from lineward.support.text import formats

Drawings = dict[int, bytes]


def drawn(document: Document) -> Iterator[tuple[int, bytes]]:
    """Each chart as a PDF, by its `id`. This must run on the main thread; `typeset` need not."""
    for row in content.chart_rows(unfolded(document.blocks)):
        charts: list[Chart] = row if isinstance(row, list) else []
        for chart in charts:
            from lineward.charts.paper import FULL, HALF, chart_pdf

            yield id(chart), chart_pdf(chart, FULL if len(charts) == 1 else HALF)


def typeset(
    document: Document, settings: Settings, drawings: Drawings, progress: Progress = no_progress
) -> bytes:
    progress(0.0, "Laying out the report")
    files = {key: f"{key}.pdf" for key in drawings}
    lots = content.parts(
        content.items(unfolded(document.blocks), files, 150 if document.landscape else 100)
    )
    closing = [
        ("Data", document.data),
        ("Method", document.method),
        ("Assumed", "\n".join(document.assumed) or "Nothing."),
        ("Program", f"Lineward {__version__}"),
    ]
    if document.for_site:
        closing = []
    common = {
        "title": document.title,
        "footer": document.title[:90],
        "period": document.period,
        "utility": settings.utility_name,
        "logo": bool(settings.logo),
        "paper": settings.paper,
        "landscape": document.landscape,
        "printed": f"Printed {formats.moment(datetime.now(settings.zone).replace(second=0))}",
    }
    with temporary_folder() as folder:
        (folder / "report.typ").write_bytes(
            shipped("resources", "reports", "report.typ").read_bytes()
        )
        (folder / "logo.png").write_bytes(base64.b64decode(settings.logo))
        for key, drawing in drawings.items():
            (folder / files[key]).write_bytes(drawing)

        def lot(index: int, offset: int = 0, pages: int = 0) -> bytes:
            opens = not index and not document.for_site
            own = {"blocks": lots[index], "opens": opens, "offset": offset, "pages": pages}
            return _compile(folder, common | own | {"closing": closing * (index == len(lots) - 1)})

        if len(lots) == 1:
            return lot(0)
        from pypdf import PdfReader, PdfWriter

        # "Page x of y" needs the page counts, so a long report is typeset twice.
        counts, whole = [], PdfWriter()
        for index in range(len(lots)):
            progress(index / len(lots) / 2, "Counting the pages")
            counts.append(len(PdfReader(io.BytesIO(lot(index))).pages))
        for index in range(len(lots)):
            progress(0.5 + index / len(lots) / 2, f"Typesetting {sum(counts):,} pages")
            whole.append(io.BytesIO(lot(index, sum(counts[:index]), sum(counts))))
        out = io.BytesIO()
        whole.write(out)
        return out.getvalue()


def _compile(folder: Path, data: dict) -> bytes:
    text = json.dumps(data, ensure_ascii=False)
    (folder / "data.json").write_bytes(text.encode("utf-8", "replace"))
    try:
        return typst.compile(
            folder / "report.typ",
            font_paths=[shipped("resources", "fonts")],
            # Searching the system's fonts can take seconds.
            ignore_system_fonts=not fonts.lacking(text),
            pdf_tags=False,
        )
    except typst.TypstError as error:
        raise LinewardError(
            f"The report could not be typeset: {error.message}. If it has a logo, "
            "choose that again in the settings."
        ) from error


def save(path: Path, pdf: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(pdf)


def write_report(
    document: Document, settings: Settings, path: Path, progress: Progress = no_progress
) -> None:
    """Draw, typeset and save, all on this thread."""
    save(path, typeset(document, settings, dict(drawn(document)), progress))
