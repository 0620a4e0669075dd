// Sets document.json, whose blocks are those of blocks.py.
#let data = json("document.json")
#let cover = data.cover

#let ink = rgb("#14424c")
#let grey = luma(85)
#let rule = luma(195)
#let tones = (plain: ink, good: rgb("#0b6b4f"), bad: rgb("#b3261e"))
#let margin = (x: 0.8in, top: 1in, bottom: 0.8in)

#set document(title: cover.title, author: if cover.author == "" { () } else { cover.author })
#set text(font: "Libertinus Serif", size: 11pt, lang: "en")
#set par(leading: 0.6em, spacing: 0.95em)
#set list(spacing: 0.8em, indent: 2pt)
#set heading(numbering: "1.1")
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: 18pt)
#show heading.where(level: 1): set block(above: 26pt, below: 12pt)
#show heading.where(level: 2): set text(size: 13pt)
#show heading.where(level: 2): set block(above: 16pt, below: 9pt)

#let small(words) = text(size: 8.5pt, fill: grey, words)

// As tall as asked, unless that would make it too wide.
#let logo(height) = if data.logo != none {
  context if measure(image(data.logo, height: height)).width > 4 * height {
    image(data.logo, width: 4 * height)
  } else {
    image(data.logo, height: height)
  }
}

#let entry(cell) = if type(cell) == str { cell } else {
  let is-toned = cell.tone != "plain"
  text(
    fill: if is-toned { tones.at(cell.tone) } else { black },
    weight: if is-toned or cell.is_strong { "bold" } else { "regular" },
    cell.text,
  )
  if cell.detail != "" { linebreak() + small(cell.detail) }
}

#let ruled(part) = {
  set text(size: 9.5pt, number-width: "tabular")
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  block(breakable: not part.keeps_to_a_page, table(
    columns: part.columns.map(each => if each.share > 0 { each.share * 1fr } else { auto }),
    align: part.columns.map(each => if each.share > 0 and not each.is_figures { left } else { right }),
    inset: (x: 4.5pt, y: if part.is_tight { 3pt } else { 4.5pt }),
    stroke: (x, y) => (bottom: 0.4pt + rule),
    fill: (x, y) => if y == 0 { ink },
    table.header(..part.columns.map(each => text(fill: white, weight: "bold", each.heading))),
    ..part.rows.flatten().map(entry),
  ))
}

#let notice(part) = block(
  width: 100%,
  inset: 10pt,
  breakable: false,
  fill: tones.at(part.tone).lighten(92%),
  stroke: (left: 3pt + tones.at(part.tone)),
  text(size: 13pt, weight: "bold", fill: tones.at(part.tone), part.title) + linebreak() + part.text,
)

#let key-figures(part) = grid(
  columns: part.figures.map(each => calc.max(each.text.clusters().len(), 9) * 1fr),
  column-gutter: 14pt,
  ..part.figures.map(each => block(width: 100%, inset: (top: 7pt), stroke: (top: 1pt + ink), {
    set par(leading: 0.45em)
    text(size: 18pt, weight: "bold", fill: tones.at(each.tone), each.text)
    linebreak()
    text(size: 9.5pt, fill: grey, each.detail)
  })),
)

#let signatures(part) = block(breakable: false, above: 26pt, grid(
  columns: (1fr, 1fr),
  column-gutter: 28pt,
  row-gutter: 34pt,
  ..part.parties.map(each => strong(each.text) + linebreak() + each.detail),
  ..part.parties.map(_ => block(
    width: 100%,
    inset: (top: 4pt),
    stroke: (top: 0.5pt),
    small("Signature") + h(1fr) + small("Date") + h(50pt),
  )),
))

#let set-block(part) = if part.kind == "Heading" {
  if part.starts_page { pagebreak(weak: true) }
  heading(level: part.level, part.text)
} else if part.kind == "Paragraph" {
  if part.is_small { par(small(part.text)) } else { block(sticky: true, par(part.text)) }
} else if part.kind == "Notice" {
  notice(part)
} else if part.kind == "Bullets" {
  list(..part.items)
} else if part.kind == "KeyFigures" {
  key-figures(part)
} else if part.kind == "Table" {
  ruled(part)
} else if part.kind == "Picture" {
  block(height: 1fr, width: 100%, below: 5pt, image(
    part.svg,
    width: 100%,
    height: 100%,
    fit: "contain",
    alt: part.caption,
  ))
  block(above: 5pt, { set par(leading: 0.4em); small(part.caption) })
} else if part.kind == "Signatures" {
  signatures(part)
} else if part.kind == "Page" {
  page(flipped: part.is_landscape, part.blocks.map(set-block).join())
}

#set page(paper: data.paper, margin: margin)

// The cover
#logo(0.9in)
#v(1fr)
#{
  set par(leading: 0.45em, spacing: 14pt)
  let size = if cover.title.clusters().len() > 70 { 21pt } else { 30pt }
  text(size: size, weight: "bold", fill: ink, par(leading: 0.5em, cover.title))
  par(text(size: 15pt, fill: grey, cover.subtitle))
  line(length: 100%, stroke: 1.5pt + ink)
  let facts = (("Prepared for", cover.client), ("Prepared by", cover.author), ("Date", cover.date))
  grid(
    columns: (80pt, 1fr),
    row-gutter: 9pt,
    ..facts.filter(fact => fact.at(1) != "").map(fact => (text(fill: grey, fact.at(0)), fact.at(1))).flatten(),
  )
}
#v(1.4fr)
#outline(title: text(size: 13pt, "Contents"), depth: 1)

#set page(
  header-ascent: 35%,
  header: grid(
    columns: (1fr, auto),
    column-gutter: 12pt,
    align: bottom,
    small(data.running_title),
    logo(0.28in),
  ),
  footer: context small(data.running_author + h(1fr) + counter(page).display("1 / 1", both: true)),
)
#data.blocks.map(set-block).join()
