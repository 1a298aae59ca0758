//! YAML, and so JSON, as a tree that knows the line of each value.

use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, StrInput};
use serde::de::IgnoredAny;
use serde_json::{Number, Value};

const MAX_DEPTH: usize = 32;
/// How much anchors and aliases may copy, in bytes of memory.
const MAX_COPIED_BYTES: usize = 64 << 20;
const MERGE_KEY: &str = "<<";

/// A mistake at a line. Its message repeats no value.
pub(crate) struct Problem {
    pub(crate) line: usize,
    pub(crate) message: String,
}

impl Problem {
    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into() }
    }
}

#[derive(Clone)]
pub(crate) struct Node {
    /// For the value of a key, the key's line.
    pub(crate) line: usize,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Scalar(Value),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

impl Node {
    pub(crate) fn to_json(&self) -> Value {
        match &self.content {
            Content::Scalar(value) => value.clone(),
            Content::List(items) => items.iter().map(Self::to_json).collect(),
            Content::Map(entries) => {
                entries.iter().map(|(key, node)| (key, node.to_json())).collect()
            }
        }
    }

    /// The node at a path such as `clients[0].secret`, or the nearest one above it.
    pub(crate) fn nearest(&self, path: &str) -> &Self {
        let path = path.strip_prefix('.').unwrap_or(path);
        let step = match &self.content {
            Content::Scalar(_) => None,
            Content::List(items) => path
                .strip_prefix('[')
                .and_then(|path| path.split_once(']'))
                .and_then(|(index, rest)| Some((items.get(index.parse::<usize>().ok()?)?, rest))),
            Content::Map(entries) => entries.iter().find_map(|(key, node)| {
                let rest = path.strip_prefix(key)?;
                (rest.is_empty() || rest.starts_with(['.', '['])).then_some((node, rest))
            }),
        };
        step.map_or(self, |(node, rest)| node.nearest(rest))
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self.content, Content::Scalar(Value::Null))
    }

    /// The bytes that a copy takes, and how deep it is.
    fn measure(&self) -> (usize, usize) {
        let add = |(bytes, depth): (usize, usize), (key, child): (&str, &Self)| {
            let (child_bytes, child_depth) = child.measure();
            (bytes + key.len() + child_bytes, depth.max(child_depth + 1))
        };
        let own = size_of::<Self>();
        match &self.content {
            Content::Scalar(value) => (own + value.as_str().map_or(0, str::len), 0),
            Content::List(items) => items.iter().map(|item| ("", item)).fold((own, 1), add),
            Content::Map(entries) => {
                entries.iter().map(|(key, node)| (&**key, node)).fold((own, 1), add)
            }
        }
    }
}

/// The file's one document, or `None` if it is empty.
pub(crate) fn parse(text: &str) -> Result<Option<Node>, Problem> {
    let is_json = serde_json::from_str::<IgnoredAny>(text).is_ok();
    let text = if is_json { &join_surrogates(text) } else { text };
    let mut reader = Reader {
        text,
        events: Parser::new_from_str(text),
        anchors: HashMap::new(),
        copied_bytes: 0,
    };
    let mut document = None;
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => return Ok(document),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, line) => match reader.node(event, line, 0)? {
                node if node.is_null() => {}
                node if document.is_none() => document = Some(node),
                _ => {
                    return Err(Problem::at(
                        line,
                        "a second document starts here; remove the `---` above",
                    ));
                }
            },
        }
    }
}

/// Writes out the pairs such as `\ud83d\ude00`, which JSON has and YAML lacks.
fn join_surrogates(mut json: &str) -> String {
    const PAIR_BYTES: usize = r"\ud83d\ude00".len();
    let mut joined = String::with_capacity(json.len());
    while let Some(start) = json.find('\\') {
        let pair = json.get(start..start + PAIR_BYTES);
        if let Some(Ok(character)) = pair.map(|pair| serde_json::from_str(&format!("\"{pair}\""))) {
            joined.push_str(&json[..start]);
            joined.push(character);
            json = &json[start + PAIR_BYTES..];
        } else {
            // The escaped character goes along, for it may be another backslash.
            joined.push_str(&json[..start + 2]);
            json = &json[start + 2..];
        }
    }
    joined + json
}

struct Reader<'a> {
    text: &'a str,
    events: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Node>,
    copied_bytes: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<(Event<'a>, usize), Problem> {
        match self.events.next_event() {
            Some(Ok((event, span))) => Ok((event, span.start.line())),
            Some(Err(error)) => Err(self.explain(&error)),
            None => Ok((Event::StreamEnd, 0)),
        }
    }

    fn explain(&self, error: &ScanError) -> Problem {
        let line = error.marker().line();
        let is_json = self.text.trim_start().starts_with('{');
        // The parser may notice a slip only on the next line, or blame the one before it.
        let mut nearby = (1..).zip(self.text.lines()).skip(line.saturating_sub(2)).take(3);
        if let Some((line, slip)) =
            nearby.find_map(|(line, text)| Some((line, slip(text, is_json)?)))
        {
            Problem::at(line, slip)
        } else if error.info().contains("recursion limit") {
            too_deep(line)
        } else {
            let mend = "check the indentation and brackets, and quote text that holds signs";
            Problem::at(line, format!("not valid YAML or JSON: {}; {mend}", error.info()))
        }
    }

    fn node(&mut self, event: Event<'a>, line: usize, depth: usize) -> Result<Node, Problem> {
        if depth > MAX_DEPTH {
            return Err(too_deep(line));
        }
        let (content, anchor) = match event {
            Event::Scalar(text, ScalarStyle::Plain, anchor, None) => {
                (Content::Scalar(plain_scalar(&text)), anchor)
            }
            Event::Scalar(_, _, _, Some(tag)) if !tag.is_yaml_core_schema() => {
                return Err(Problem::at(line, "`!` starts a YAML tag; put the value in quotes"));
            }
            Event::Scalar(text, _, anchor, _) => (Content::Scalar(text.into()), anchor),
            Event::SequenceStart(anchor, _) => (self.list(depth)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth)?, anchor),
            Event::Alias(anchor) => {
                let inside_itself =
                    || Problem::at(line, "an alias is inside its own anchor; move it out");
                let node = self.anchors.get(&anchor).ok_or_else(inside_itself)?;
                return copy(node, &mut self.copied_bytes, line, depth);
            }
            _ => return Err(Problem::at(line, "a value is missing here")),
        };
        let node = Node { line, content };
        if anchor != 0 {
            self.anchors.insert(anchor, copy(&node, &mut self.copied_bytes, line, depth)?);
        }
        Ok(node)
    }

    fn list(&mut self, depth: usize) -> Result<Content, Problem> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Content::List(items)),
                (event, line) => items.push(self.node(event, line, depth + 1)?),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Content, Problem> {
        let (mut entries, mut inherited, mut keys) = (Vec::new(), Vec::new(), HashSet::new());
        loop {
            let (key, line) = match self.next()? {
                (Event::MappingEnd, _) => break,
                (Event::Scalar(key, ..), line) => (key.into_owned(), line),
                (_, line) => {
                    return Err(Problem::at(
                        line,
                        "a key must be text; quote a value that starts with `{{`",
                    ));
                }
            };
            if !keys.insert(key.clone()) {
                let key = key.escape_debug();
                return Err(Problem::at(
                    line,
                    format!("duplicate key `{key}`; remove one of the two"),
                ));
            }
            let (event, _) = self.next()?;
            let node = self.node(event, line, depth + 1)?;
            if key == MERGE_KEY {
                inherited = merged(node)?;
            } else {
                entries.push((key, node));
            }
        }
        entries.extend(inherited.into_iter().filter(|(key, _)| keys.insert(key.clone())));
        Ok(Content::Map(entries))
    }
}

/// A common cause of a syntax error, which the parser's own message would not name.
fn slip(line: &str, is_json: bool) -> Option<&'static str> {
    if !is_json && line.trim_start_matches(' ').starts_with('\t') {
        Some("a tab indents this line; use spaces")
    } else if line.contains('\u{a0}') {
        Some("this line has a no-break space; use a plain one")
    } else if line.trim_start().starts_with("//") {
        Some("`//` is no comment here; use `#`")
    } else if line.starts_with("```") {
        Some("this line is a Markdown fence; remove it")
    } else {
        None
    }
}

/// A number is one only if it reads back the same, so that the secret `007` stays as typed.
fn plain_scalar(text: &str) -> Value {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "false" => Value::Bool(text == "true"),
        _ => match text.parse::<Number>() {
            Ok(number) if number.to_string() == text => number.into(),
            _ => text.into(),
        },
    }
}

fn copy(node: &Node, copied_bytes: &mut usize, line: usize, depth: usize) -> Result<Node, Problem> {
    let (bytes, own_depth) = node.measure();
    *copied_bytes += bytes;
    if *copied_bytes > MAX_COPIED_BYTES {
        let limit = MAX_COPIED_BYTES >> 20;
        Err(Problem::at(line, format!("aliases expand to more than {limit} MiB; use fewer")))
    } else if depth + own_depth > MAX_DEPTH {
        Err(too_deep(line))
    } else {
        Ok(Node { line, content: node.content.clone() })
    }
}

/// The entries that a merge key brings, those that win first.
fn merged(node: Node) -> Result<Vec<(String, Node)>, Problem> {
    match node.content {
        Content::Map(entries) => Ok(entries),
        Content::List(maps) => {
            Ok(maps.into_iter().map(merged).collect::<Result<Vec<_>, _>>()?.concat())
        }
        Content::Scalar(_) => {
            Err(Problem::at(node.line, "`<<` takes a map, as in `<<: *defaults`"))
        }
    }
}

fn too_deep(line: usize) -> Problem {
    Problem::at(line, format!("nested more than {MAX_DEPTH} levels deep; a config needs 4"))
}
