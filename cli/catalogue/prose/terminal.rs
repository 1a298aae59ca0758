//! Prose as plain text with a terminal's styles.

use httptask_runtime::console::{FAINT, NAME, STRONG, indent, printable, without_colours};

use super::{Kind, Node, Prose};

/// A longer cell pushes its own row on, and widens no other.
const WIDEST_COLUMN: usize = 48;

impl Prose {
    pub(crate) fn styled(&self) -> String {
        blocks(&self.0, "\n\n")
    }
}

fn blocks(nodes: &[Node], gap: &str) -> String {
    let is_inline = |node: &Node| match node {
        Node::Text(_) => true,
        Node::Element { kind, .. } => matches!(
            kind,
            Kind::Strong
                | Kind::Emphasis
                | Kind::Struck
                | Kind::Code
                | Kind::Break
                | Kind::Link { .. }
        ),
    };
    let stretches = nodes.chunk_by(|one, next| is_inline(one) && is_inline(next));
    stretches.map(|stretch| inline(stretch).trim_end().to_owned()).collect::<Vec<_>>().join(gap)
}

fn inline(nodes: &[Node]) -> String {
    nodes.iter().map(node).collect()
}

fn node(node: &Node) -> String {
    let (kind, children) = match node {
        Node::Text(text) => return printable(text),
        Node::Element { kind, children } => (kind, children),
    };
    match kind {
        Kind::Heading | Kind::Strong => format!("{STRONG}{}{STRONG:#}", inline(children)),
        Kind::Code => format!("{NAME}{}{NAME:#}", inline(children)),
        Kind::Struck => format!("{FAINT}{}{FAINT:#}", inline(children)),
        Kind::Link { url } => match inline(children) {
            text if text.trim_end_matches('/') == url.trim_end_matches('/') => text,
            text => format!("{text} {FAINT}<{url}>{FAINT:#}"),
        },
        Kind::Break => "\n".to_owned(),
        Kind::Rule => "─".repeat(8),
        Kind::Listing => indent(&inline(children), 4),
        Kind::Quote => blocks(children, "\n\n").lines().map(|line| format!("│ {line}\n")).collect(),
        Kind::Bullets => list(children, |_| "• ".to_owned()),
        Kind::Numbers { start } => list(children, |place| format!("{}. ", start + place)),
        Kind::Item => blocks(children, "\n"),
        Kind::Table => table(children),
        Kind::Paragraph | Kind::Emphasis | Kind::Head | Kind::Row | Kind::Cell => inline(children),
    }
}

fn list(items: &[Node], marker: impl Fn(u64) -> String) -> String {
    let lines = items.iter().zip(0..).map(|(item, place)| {
        let marker = marker(place);
        format!("{marker}{}\n", indent(&node(item), marker.chars().count()).trim_start())
    });
    lines.collect()
}

fn table(rows: &[Node]) -> String {
    let cells = |row: &Node| match row {
        Node::Element { children, .. } => children.iter().map(node).collect(),
        Node::Text(_) => Vec::new(),
    };
    let rows: Vec<Vec<String>> = rows.iter().map(cells).collect();
    let width = |cell: &String| without_colours(cell).chars().count();
    let columns = 0..rows.first().map_or(0, Vec::len);
    let widest = |column| rows.iter().filter_map(|row| row.get(column)).map(width).max();
    let widths: Vec<_> =
        columns.map(|column| widest(column).unwrap_or(0).min(WIDEST_COLUMN)).collect();

    let mut text = String::new();
    for (place, row) in rows.iter().enumerate() {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, room)| cell.clone() + &" ".repeat(room.saturating_sub(width(cell)) + 2));
        let line: String = padded.collect();
        let line = line.trim_end();
        text += &if place == 0 {
            format!("  {STRONG}{line}{STRONG:#}\n")
        } else {
            format!("  {line}\n")
        };
    }
    text
}
