// Lays out one document. All content arrives as JSON strings, which are never read as markup.
// The colours are the window's. Words, weight and rules say the same in black and white.
#let doc = json("data.json")
#let colour(name) = rgb(doc.palette.at(name))
#let ink(tone) = rgb(doc.palette.tones.at(tone).first())
#let ground(tone) = rgb(doc.palette.tones.at(tone).last())
#let muted = colour("muted")
#let hairline = 0.6pt + colour("rule")
#let edge = 0.5pt + colour("field_edge")

#set document(title: doc.title)
// Inter would otherwise turn a typed "->" into an arrow.
#set text(font: doc.fonts, size: 9pt, fill: colour("text"), hyphenate: false, ligatures: false, features: (calt: 0))
// Every script gets the same line, so that the cells of a row stay level.
#set text(top-edge: 0.73em)
#set strong(delta: 200)
#set par(leading: 0.6em, spacing: 1.15em)
#show heading: set text(weight: 600)
#set page(
  paper: doc.paper,
  flipped: doc.landscape,
  margin: (x: 16mm, top: 24mm, bottom: 18mm),
  header: {
    set text(size: 8pt, fill: muted)
    grid(
      columns: (auto, 1fr, auto),
      align: horizon,
      if doc.logo { box(inset: (right: 3mm), image("logo.png", height: 9mm)) },
      text(size: 9pt, fill: colour("text"), strong(doc.utility)),
      doc.printed,
    )
    v(-1mm)
    line(length: 100%, stroke: 1.2pt + colour("accent"))
  },
  footer: context {
    set text(size: 7.5pt, fill: muted)
    let total = if doc.pages == 0 { counter(page).final().first() } else { doc.pages }
    grid(columns: (1fr, auto), gutter: 1em, doc.footer, [page #(here().page() + doc.offset) of #total])
  },
)

// Sentences and figures

#let subtitle(body) = block(sticky: true, above: 1.6em, below: 0.6em, text(size: 9.5pt, strong(body)))

#let paragraph(item) = {
  if item.style == "answer" {
    block(above: 1.1em, below: 1em, text(size: 11.5pt, strong(item.text)))
  } else if item.style == "heading" {
    block(sticky: true, above: 2em, below: 0.9em, heading(level: 2, text(size: 12pt, fill: colour("link"), item.text)))
  } else if item.style == "note" {
    block(text(size: 8pt, fill: muted, item.text))
  } else {
    block(item.text)
  }
}

#let cautions(item) = block(width: 100%, stroke: (left: 2pt + ink("doubt")), inset: (x: 7pt, y: 2pt), {
  set text(size: 8.5pt)
  let lead(word) = text(fill: ink("doubt"), strong(word))
  if item.facts.len() == 1 [#lead[Caution.] #item.facts.first()] else {
    block(sticky: true, below: 0.7em, lead[Cautions])
    list(spacing: 0.7em, ..item.facts)
  }
})

#let facts(item) = block(breakable: item.rows.len() > 24, {
  set text(size: 8.5pt)
  let pairs = item.rows.map(((label, value)) => (text(fill: muted, label), value))
  let half = calc.ceil(pairs.len() / 2)
  let rows = range(half).map(i => (pairs.at(i), pairs.at(i + half, default: ("", ""))))
  grid(columns: (1.8fr, 1.2fr, 1.6fr, 1.2fr), inset: (x: 5pt, y: 4pt), stroke: (bottom: hairline), ..rows.flatten())
})

// The cards of a row share one height, and the largest type in which every value fits.
#let figures(item) = block(breakable: false, above: 1.1em, below: 1.1em, layout(room => {
  let (gap, inset, count) = (6pt, 8pt, item.figures.len())
  let width = (room.width - gap * (count - 1)) / count - 2 * inset
  let widest = calc.max(1pt, ..item.figures.map(one => measure(text(size: 17pt, strong(one.value))).width))
  let size = calc.max(17pt * calc.min(0.98 * (width / widest), 1), 10pt)
  let toned(tone, plain) = if tone == "" { plain } else { ink(tone) }
  let tallest(bodies) = calc.max(..bodies.map(body => measure(body, width: width).height))
  let labels = item.figures.map(one => text(size: 8pt, fill: muted, one.label))
  let label-height = tallest(labels)
  let cards = item.figures.zip(labels).map(((one, label)) => stack(
    spacing: 7pt,
    block(height: label-height, label),
    text(size: size, fill: toned(one.tone, colour("text")), strong(one.value)),
    ..if one.note != "" { (text(size: 7.5pt, fill: toned(one.note_tone, muted), one.note),) },
  ))
  let card = block.with(width: 100%, height: tallest(cards) + 2 * inset, inset: inset, radius: 4pt)
  grid(
    columns: (1fr,) * count,
    column-gutter: gap,
    ..cards.map(body => card(fill: colour("page"), stroke: hairline, body)),
  )
}))

// Cells

#let badge((word, tone)) = box(
  fill: ground(tone),
  radius: 5pt,
  inset: (x: 4pt),
  outset: (y: 2.5pt),
  text(size: 0.92em, fill: ink(tone), strong(word)),
)

// White edges part the slices where their colours print as the same grey.
#let bar(cell) = stack(
  spacing: 3pt,
  stack(dir: ltr, ..cell.slices.map(((width, fill)) => rect(
    width: width * 100%,
    height: 5.5pt,
    fill: rgb(fill),
    stroke: (right: 0.8pt + colour("card")),
  ))),
  text(size: 0.88em, fill: muted, cell.text),
)

#let shown(cell) = {
  if type(cell) == str { cell } else if "slices" in cell { bar(cell) } else { cell.badges.map(badge).join(" ") }
}

#let legend(entries) = block(above: 0.8em, text(size: 7.5pt, fill: muted, {
  entries.map(((label, fill)) => box[#box(square(size: 5.5pt, fill: rgb(fill))) #label]).join(h(10pt))
}))

// Tables

#let column-title(body) = text(fill: muted, strong(body))
#let sides(item) = item.numeric.map(numeric => if numeric { right } else { left })
#let shares(item) = item.widths.map(width => width * 1fr)
#let titles(item) = item.columns.zip(sides(item)).map(((name, side)) => align(side + bottom, column-title(name)))
#let cells-of(item, row) = row.zip(item.numeric).map(((cell, numeric)) => {
  if numeric { text(number-width: "tabular", shown(cell)) } else { shown(cell) }
})
#let has-titles(item) = item.columns.any(title => title != "")
// Words that follow a column of numbers stand further off.
#let insets(item, y) = item.indented.map(indented => (left: if indented { 11pt } else { 4pt }, right: 4pt, y: y))

// Each row is one cell, so that a page never breaks between a row and its reason.
#let reasoned(item) = {
  let across(cells) = grid(columns: shares(item), inset: insets(item, 0pt), align: sides(item), ..cells)
  table(
    columns: 1fr,
    inset: (x: 0pt, y: 4.5pt),
    stroke: (_, y) => (bottom: if y == 0 { edge } else { hairline }),
    table.header(across(titles(item))),
    ..item.rows.zip(item.reasons).map(((row, why)) => stack(
      spacing: 5pt,
      across(cells-of(item, row)),
      ..if why != "" { (pad(x: 4pt, text(size: 0.94em, fill: muted, why)),) },
    )),
  )
}

#let plain(item) = block(breakable: item.rows.len() > 10 or item.tall or item.long, table(
  columns: shares(item),
  align: sides(item),
  inset: insets(item, 4pt),
  stroke: (_, y) => (bottom: if y == 0 and has-titles(item) { edge } else { hairline }),
  ..if has-titles(item) { (table.header(..titles(item)),) },
  ..if item.bulk { item.rows } else { item.rows.map(row => cells-of(item, row)) }.flatten(),
))

// A form to write on. With no column titles, its first column holds the labels.
// A row's reason stands under its second cell; among such rows, one with no reason is greyed.
#let ruled(item) = {
  let titled = has-titles(item)
  let label(body) = text(size: 8pt, fill: muted, body)
  let cell(body) = if body in ("☐", "☑") { align(center, text(size: 14pt, body)) } else { shown(body) }
  let across((index, row)) = {
    let cells = row.map(cell)
    let why = item.reasons.at(index, default: none)
    if not titled { cells.at(0) = label(cells.first()) }
    if why == "" { return cells.map(body => text(fill: muted, body)) }
    if why != none { cells.at(1) = [#strong(cells.at(1)) \ #why] }
    cells
  }
  block(breakable: item.rows.len() > 1 or item.tall, above: 0.7em, below: 0.7em, table(
    columns: shares(item),
    inset: (_, y) => (x: 5pt, y: if titled and y == 0 { 4pt } else { 6pt }),
    stroke: edge,
    fill: (x, y) => if (titled and y == 0) or (not titled and x == 0) { colour("page") },
    ..if titled { (table.header(..item.columns.map(label)),) },
    ..item.rows.enumerate().map(across).flatten(),
  ))
}

#let listing(item) = {
  if item.title != "" { subtitle(item.title) }
  set text(size: item.size * 1pt)
  // Styling each cell would slow a long log by a third, so its digits are set all at once.
  set text(number-width: "tabular") if item.bulk
  set table.cell(breakable: item.tall)
  if item.ruled { ruled(item) } else if item.reasons.len() > 0 { reasoned(item) } else { plain(item) }
  if item.legend.len() > 0 { legend(item.legend) }
}

// The document

#let laid-out(items) = for item in items {
  if item.type == "text" { paragraph(item) }
  if item.type == "cautions" { cautions(item) }
  if item.type == "facts" { facts(item) }
  if item.type == "figures" { figures(item) }
  if item.type == "table" { listing(item) }
  if item.type == "break" { pagebreak(weak: true) }
  if item.type == "charts" {
    let images = item.files.map(file => image(file, width: 100%))
    block(breakable: false, above: 1.4em, grid(columns: images.map(_ => 1fr), column-gutter: 8pt, ..images))
  }
}

// What is signed, or handed out, stands on one sheet, in smaller type if it must.
#let one-sheet(body) = layout(room => {
  let at(factor) = block(width: room.width / factor, breakable: false, body)
  let factor = range(100, 55, step: -3).map(n => n / 100).find(f => measure(at(f)).height * f <= room.height)
  if factor == none { body } else { scale(factor * 100%, origin: top + left, reflow: true, at(factor)) }
})

#let opening = if doc.opens {
  block(below: 1.2em, heading(level: 1, text(size: 18pt, doc.title)))
  if doc.period != "" { block(below: 1.6em, text(fill: muted, doc.period)) }
}

#if doc.signed > 0 { one-sheet(opening + laid-out(doc.blocks.slice(0, doc.signed))) } else { opening }
#{
  let rest = doc.blocks.slice(doc.signed)
  let breaks = range(rest.len()).filter(n => rest.at(n).type == "break")
  laid-out(rest.slice(0, breaks.at(0, default: rest.len())))
  for (start, end) in breaks.zip(breaks.slice(calc.min(1, breaks.len())) + (rest.len(),)) {
    pagebreak(weak: true)
    let sheet = laid-out(rest.slice(start + 1, end))
    if rest.at(start).one_sheet { one-sheet(sheet) } else { sheet }
  }
}

#if doc.closing.len() > 0 {
  set text(size: 7.5pt)
  block(breakable: false, width: 100%, above: 2em, fill: colour("page"), radius: 4pt, inset: 9pt, grid(
    columns: (auto, 1fr),
    column-gutter: 10pt,
    row-gutter: 7pt,
    ..doc.closing.map(((label, value)) => (strong(label), value)).flatten(),
  ))
}
