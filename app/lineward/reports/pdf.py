"""Typesetting a document as a PDF."""

import base64
import io
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import typst

from lineward import __version__
from lineward.domain.register.settings import Settings
from lineward.reports import content, fonts
from lineward.support.diagram import Diagram
from lineward.support.disk.files import replacing, temporary_folder
from lineward.support.disk.folders import shipped
from lineward.support.document import Chart, Document, Text, unfolded, words_in
from lineward.support.errors import LinewardError, Progress, no_progress
from lineward.support.maps import Map
from lineward.support.palette import LIGHT
from lineward.support.text import formats, terms
from lineward.support.text.advice import advised

Drawings = dict[int, bytes]
Warn = Callable[[str], object]


def drawn(document: Document) -> Iterator[tuple[int, bytes]]:
    """Yield each chart's `id` and PDF. This must run on the main thread; `typeset` need not."""
    for row in content.chart_rows(unfolded(document.blocks)):
        charts: list[Chart] = row if isinstance(row, list) else []
        for chart in charts:
            from lineward.charts.paper import FULL, HALF, chart_pdf

            parts = chart.symbols if isinstance(chart, Diagram) else chart.series
            labels = (chart.title, *chart.categories, *(one.label for one in parts))
            labels += tuple(chart.words) if isinstance(chart, Map) else ()
            families = fonts.families(fonts.lacking("".join(labels)))
            yield id(chart), chart_pdf(chart, FULL if len(charts) == 1 else HALF, families)


def _closing(document: Document) -> list[tuple[str, str]]:
    if document.for_site:
        return []
    said = " ".join(block.text for block in unfolded(document.blocks) if isinstance(block, Text))
    spelt = terms.spelt_out([*words_in(document.blocks), document.method, *document.assumed])
    assumed = [fact for note in document.assumed if (fact := advised(note).fact)]
    return [
        ("Data", document.data),
        ("Method", document.method),
        ("Assumed", "\n".join(assumed) or "Nothing."),
        *([("Terms", spelt)] if spelt not in said else []),
        ("Program", f"Lineward {__version__}"),
    ]


def _frame(document: Document, settings: Settings) -> content.Item:
    """Return what every page has."""
    return {
        "title": document.title,
        "footer": document.title[:90],
        "period": document.period,
        "utility": settings.utility_name,
        "logo": bool(settings.logo),
        "paper": settings.paper,
        "landscape": document.landscape,
        "printed": f"Printed {formats.moment(datetime.now(settings.zone).replace(second=0))}",
        "palette": asdict(LIGHT),
    }


def typeset(
    document: Document,
    settings: Settings,
    drawings: Drawings,
    progress: Progress = no_progress,
    warn: Warn = lambda text: None,
) -> bytes:
    """Typeset a PDF. `warn`, and the foot of each page, tell of characters that no font has."""
    progress(0.0, "Laying out the report")
    files = {key: f"{key}.pdf" for key in drawings}
    lots = content.parts(
        content.items(unfolded(document.blocks), files, 156 if document.landscape else 104)
    )
    closing, common = _closing(document), _frame(document, settings)
    lacked = fonts.lacking(json.dumps([common, closing, lots], ensure_ascii=False))
    available = fonts.available(lacked)
    common["fonts"] = fonts.families(lacked)
    if caution := fonts.caution(lacked, available):
        common["footer"] += f"\n{caution}"
        warn(caution)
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
            own["signed"] = content.signed_count(lots[index]) if opens else 0
            own["closing"] = closing if index == len(lots) - 1 else []
            return _compile(folder, common | own, available)

        return lot(0) if len(lots) == 1 else _joined(lot, len(lots), progress)


def _joined(lot: Callable[..., bytes], lots: int, progress: Progress) -> bytes:
    """Join the lots. Each is typeset twice, since "page x of y" needs the page counts."""
    from pypdf import PdfReader, PdfWriter

    counts, whole = [], PdfWriter()
    for index in range(lots):
        progress(index / lots / 2, "Counting the pages")
        counts.append(len(PdfReader(io.BytesIO(lot(index))).pages))
    for index in range(lots):
        progress(0.5 + index / lots / 2, f"Typesetting {sum(counts):,} pages")
        whole.append(io.BytesIO(lot(index, sum(counts[:index]), sum(counts))))
    out = io.BytesIO()
    whole.write(out)
    return out.getvalue()


def _compile(folder: Path, data: dict, available: typst.Fonts) -> bytes:
    text = json.dumps(data, ensure_ascii=False)
    (folder / "data.json").write_bytes(text.encode("utf-8", "replace"))
    try:
        return typst.compile(folder / "report.typ", font_paths=available, pdf_tags=False)
    except typst.TypstError as error:
        raise LinewardError(
            f"The report could not be typeset: {error.message}. If it has a logo, "
            "choose that again in the settings."
        ) from error


def save(path: Path, pdf: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(pdf)


def write_report(
    document: Document,
    settings: Settings,
    path: Path,
    progress: Progress = no_progress,
    warn: Warn = lambda text: None,
) -> None:
    """Draw, typeset and save, all on this thread."""
    save(path, typeset(document, settings, dict(drawn(document)), progress, warn))
