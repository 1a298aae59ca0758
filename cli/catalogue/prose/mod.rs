//! Markdown, as a tree of the few kinds of thing that the page and the terminal show.
//!
//! A document's text is somebody else's. So HTML in it stays text, a link leads only to http or
//! https, and an image is just its description.

mod terminal;

use pulldown_cmark::{Event, Options, Parser, Tag};
use serde::Serialize;
use url::Url;

/// What is nested deeper keeps its text, and loses its form.
const MAX_DEPTH: usize = 24;

#[derive(Default, Serialize)]
pub(crate) struct Prose(Vec<Node>);

#[derive(Serialize)]
#[serde(untagged)]
enum Node {
    Text(String),
    Element {
        #[serde(flatten)]
        kind: Kind,
        children: Vec<Node>,
    },
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Kind {
    Paragraph,
    Heading,
    Quote,
    Listing,
    Rule,
    Bullets,
    Numbers { start: u64 },
    Item,
    Table,
    Head,
    Row,
    Cell,
    Strong,
    Emphasis,
    Struck,
    Code,
    Break,
    Link { url: String },
}

impl Prose {
    pub(super) fn of(markdown: &str) -> Self {
        let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
        // Each open tag, with its kind if it is shown, and where its children start.
        let (mut open, mut nodes) = (Vec::new(), Vec::new());
        let leaf = |kind, children| Node::Element { kind, children };
        for event in Parser::new_ext(markdown, options) {
            match event {
                Event::Start(tag) => {
                    open.push((Kind::of(tag).filter(|_| open.len() < MAX_DEPTH), nodes.len()))
                }
                Event::End(_) => {
                    if let Some((Some(kind), start)) = open.pop() {
                        let children = nodes.split_off(start);
                        nodes.push(Node::Element { kind, children });
                    }
                }
                Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                    nodes.push(Node::Text(text.into_string()))
                }
                Event::Code(text) => {
                    nodes.push(leaf(Kind::Code, vec![Node::Text(text.into_string())]))
                }
                Event::SoftBreak => nodes.push(Node::Text(" ".to_owned())),
                Event::HardBreak => nodes.push(leaf(Kind::Break, Vec::new())),
                Event::Rule => nodes.push(leaf(Kind::Rule, Vec::new())),
                _ => {}
            }
        }
        Self(nodes)
    }

    /// This, and then `other`.
    pub(super) fn then(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Kind {
    fn of(tag: Tag<'_>) -> Option<Self> {
        Some(match tag {
            Tag::Paragraph | Tag::HtmlBlock => Self::Paragraph,
            Tag::Heading { .. } => Self::Heading,
            Tag::BlockQuote(_) => Self::Quote,
            Tag::CodeBlock(_) => Self::Listing,
            Tag::List(None) => Self::Bullets,
            Tag::List(Some(start)) => Self::Numbers { start },
            Tag::Item => Self::Item,
            Tag::Table(_) => Self::Table,
            Tag::TableHead => Self::Head,
            Tag::TableRow => Self::Row,
            Tag::TableCell => Self::Cell,
            Tag::Strong => Self::Strong,
            Tag::Emphasis => Self::Emphasis,
            Tag::Strikethrough => Self::Struck,
            Tag::Link { dest_url, .. } => {
                let url = Url::parse(&dest_url)
                    .ok()
                    .filter(|url| matches!(url.scheme(), "http" | "https"))?;
                Self::Link { url: url.into() }
            }
            _ => return None,
        })
    }
}
