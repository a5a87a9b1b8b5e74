// Lays out one document. All content arrives as JSON strings, which are never read as markup.
#let doc = json("data.json")
#let grey = luma(80)

#set document(title: doc.title)
#set text(font: "DejaVu Sans", size: 9pt, ligatures: false, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: doc.paper,
  flipped: doc.landscape,
  margin: (x: 16mm, top: 24mm, bottom: 18mm),
  header: {
    set text(size: 8pt, fill: grey)
    grid(
      columns: (auto, 1fr, auto),
      align: horizon,
      if doc.logo { box(inset: (right: 3mm), image("logo.png", height: 9mm)) },
      strong(doc.utility),
      doc.printed,
    )
    v(-1mm)
    line(length: 100%, stroke: 0.4pt + grey)
  },
  footer: context {
    set text(size: 8pt, fill: grey)
    let total = if doc.pages == 0 { counter(page).final().first() } else { doc.pages }
    grid(columns: (1fr, auto), gutter: 1em, doc.footer, [page #(here().page() + doc.offset) of #total])
  },
)

#let subtitle(body) = block(sticky: true, above: 1.4em, below: 0.7em, strong(body))

#let paragraph(item) = {
  if item.style == "answer" {
    block(above: 0.9em, text(size: 11pt, weight: "bold", item.text))
  } else if item.style == "heading" {
    block(sticky: true, above: 1.6em, below: 0.8em, text(size: 11pt, heading(level: 3, item.text)))
  } else if item.style == "caution" {
    block(stroke: (left: 2pt + black), inset: (left: 6pt, y: 3pt), item.text)
  } else if item.style == "note" {
    block(text(size: 8pt, fill: grey, item.text))
  } else {
    block(item.text)
  }
}

#let facts(item) = block(breakable: item.rows.len() > 24, {
  let pairs = item.rows.map(((label, value)) => (text(fill: grey, label), value))
  let half = calc.ceil(pairs.len() / 2)
  let rows = range(half).map(i => (pairs.at(i), pairs.at(i + half, default: ("", ""))))
  grid(columns: (1.8fr, 1.2fr, 1.6fr, 1.2fr), column-gutter: 8pt, row-gutter: 6pt, ..rows.flatten())
})

#let figures(item) = block(breakable: false, above: 1.2em, below: 1.2em, table(
  columns: item.figures.map(_ => 1fr),
  inset: 7pt,
  stroke: 0.4pt + luma(190),
  ..item.figures.map(one => stack(
    spacing: 6pt,
    text(size: 8pt, fill: grey, one.label),
    text(size: 12pt, weight: "bold", one.value),
    text(size: 7.5pt, fill: grey, one.note),
  )),
))

// Each row is one cell, so that a page never breaks between a row and its reason.
#let reasoned(item) = {
  let across(cells) = grid(
    columns: item.widths.map(width => width * 1fr),
    column-gutter: 8pt,
    align: item.numeric.map(numeric => if numeric { right } else { left }),
    ..cells,
  )
  table(
    columns: 1fr,
    inset: 4pt,
    stroke: none,
    fill: (_, y) => if y > 0 and calc.even(y) { luma(242) },
    table.header(across(item.columns.map(strong)), table.hline(stroke: 0.6pt)),
    ..item.rows.zip(item.reasons).map(((row, why)) => stack(spacing: 5pt, across(row), text(fill: grey, why))),
  )
}

#let plain(item) = block(breakable: item.rows.len() > 10 or item.tall or item.long, table(
  columns: item.widths.map(width => width * 1fr),
  align: item.numeric.map(numeric => if numeric { right } else { left }),
  inset: (x: 4pt, y: if item.form { 9pt } else { 3.5pt }),
  stroke: if item.form { 0.4pt + grey } else { none },
  fill: (_, y) => if y > 0 and calc.even(y) and not item.form { luma(242) },
  table.header(..item.columns.map(strong), table.hline(stroke: 0.6pt)),
  ..item.rows.flatten(),
))

// A form to write on. With no column titles, its first column holds the labels.
// A row's reason stands under its second cell; among such rows, one with no reason is greyed.
#let ruled(item) = {
  let titled = item.columns.any(title => title != "")
  let label(body) = text(size: 8pt, fill: grey, body)
  let cell(body) = if body in ("☐", "☑") { align(center, text(size: 14pt, body)) } else { body }
  let across((index, row)) = {
    let cells = row.map(cell)
    let why = item.reasons.at(index, default: none)
    if not titled { cells.at(0) = label(row.first()) }
    if why == "" { return row.map(body => text(fill: grey, body)) }
    if why != none { cells.at(1) = [#strong(row.at(1)) \ #why] }
    cells
  }
  block(breakable: item.rows.len() > 1 or item.tall, above: 0.7em, below: 0.7em, table(
    columns: item.widths.map(width => width * 1fr),
    inset: (_, y) => (x: 5pt, y: if titled and y == 0 { 4pt } else { 6pt }),
    stroke: 0.4pt + grey,
    fill: (x, y) => if (titled and y == 0) or (not titled and x == 0) { luma(242) },
    ..if titled { (table.header(..item.columns.map(label)),) },
    ..item.rows.enumerate().map(across).flatten(),
  ))
}

#let listing(item) = {
  if item.title != "" { subtitle(item.title) }
  set text(size: item.size * 1pt)
  set table.cell(breakable: item.tall)
  if item.ruled { ruled(item) } else if item.reasons.len() > 0 { reasoned(item) } else { plain(item) }
}

#if doc.opens {
  heading(level: 1, text(size: 15pt, doc.title))
  if doc.period != "" { text(fill: grey, doc.period) }
  v(2mm)
}

#for item in doc.blocks {
  if item.type == "text" { paragraph(item) }
  if item.type == "facts" { facts(item) }
  if item.type == "figures" { figures(item) }
  if item.type == "table" { listing(item) }
  if item.type == "break" { pagebreak(weak: true) }
  if item.type == "charts" {
    let images = item.files.map(file => image(file, width: 100%))
    block(breakable: false, grid(columns: images.map(_ => 1fr), ..images))
  }
}

#if doc.closing.len() > 0 {
  set text(size: 8pt)
  block(breakable: false, above: 2em, stroke: (top: 0.6pt), inset: (top: 6pt), grid(
    columns: (auto, 1fr),
    column-gutter: 10pt,
    row-gutter: 7pt,
    ..doc.closing.map(((label, value)) => (strong(label), value)).flatten(),
  ))
}
