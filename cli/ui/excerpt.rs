//! One task's text, cut out of its file and put back, with every other byte left as it is.

use std::ops::Range;

use httptask_data::yaml;
use httptask_runtime::console::indent;
use httptask_runtime::source::Source;

/// In one task. Each is a parse of all that came before it.
const MAX_BRACES: usize = 500;

/// Where a task's value stands in its file.
pub(super) struct Excerpt<'a> {
    file: &'a str,
    range: Range<usize>,
    layout: Layout,
    /// What its lines are indented by.
    margin: usize,
}

#[derive(PartialEq)]
enum Layout {
    /// On the lines below its name. The range starts at the end of the name's line.
    Block,
    /// In braces after its name, which opens a line.
    Braces,
    /// In braces, inside other brackets.
    Nested,
    /// The file is one bare task.
    Whole,
}

impl<'a> Excerpt<'a> {
    /// `None` if it is not written out there, such as one that an alias brings.
    pub(super) fn of(source: &'a Source, reference: &str) -> Option<Self> {
        let file = &*source.text;
        if source.value.get("call").is_some() {
            let range = 0..file.trim_end_matches('\n').len();
            return Some(Self { file, range, layout: Layout::Whole, margin: 0 });
        }
        let key = source.spans().key(reference)?;
        // Below an alias, the keys are those at its anchor, which stands earlier.
        let mut above = reference
            .match_indices('/')
            .filter_map(|(end, _)| source.spans().key(&reference[..end]));
        if above.any(|outer| outer.start > key.start) {
            return None;
        }
        let line = source.line_around(key.start);
        let column = file[line.start..key.start].trim_end_matches(['"', '\'']).chars().count();
        let start = yaml::start_of_value(file, key.end)?;

        if file[start..].starts_with('{') {
            let range = start..start + length_of_braces(&file[start..])?;
            let opens_its_line = file[line.start..key.start].chars().all(|c| " -".contains(c));
            let layout = if opens_its_line && !is_inside_brackets(file, range.end) {
                Layout::Braces
            } else {
                Layout::Nested
            };
            let margin = margin_of(file[range.clone()].lines().skip(1)).unwrap_or(column + 2);
            return Some(Self { file, range, layout, margin });
        }

        let (mut end, mut offset) = (line.end, line.end);
        for text in file[line.end..].split('\n').skip(1) {
            offset += 1 + text.len();
            let (content, is_inside) =
                (text.trim_start(), margin_of([text].into_iter()) > Some(column));
            if is_inside {
                end = offset;
            } else if !content.is_empty() && !content.starts_with('#') {
                break;
            }
        }
        let margin = margin_of(
            file[line.end..end].lines().filter(|text| !text.trim_start().starts_with('#')),
        )?;
        (start > line.end).then_some(Self {
            file,
            range: line.end..end,
            layout: Layout::Block,
            margin,
        })
    }

    /// As it is edited: without its margin.
    pub(super) fn text(&self) -> String {
        self.lines().map(|line| self.bare(line)).collect::<Vec<_>>().join("\n")
    }

    fn lines(&self) -> impl Iterator<Item = &'a str> {
        self.file[self.range.clone()].split('\n').skip(usize::from(self.layout == Layout::Block))
    }

    fn bare(&self, line: &'a str) -> &'a str {
        &line[(line.len() - line.trim_start_matches(' ').len()).min(self.margin)..]
    }

    /// Each line after a line break and the margin. A comment or a blank line keeps its own.
    fn below(&self, edited: &str) -> String {
        let is_free = |line: &&str| line.trim().is_empty() || line.trim_start().starts_with('#');
        let mut free: Vec<_> = self.lines().filter(is_free).collect();
        let lines =
            edited.lines().map(|line| match free.iter().position(|own| self.bare(own) == line) {
                Some(place) => format!("\n{}", free.remove(place)),
                None => format!("\n{}", indent(line, self.margin)),
            });
        lines.collect()
    }

    /// The edit that puts `edited` in its place. It touches no line that has stayed the same at
    /// either end.
    pub(super) fn edit(&self, edited: &str) -> (Range<usize>, String) {
        let own = self.text();
        if own.trim_end() == edited.trim_end() {
            return (self.range.start..self.range.start, String::new());
        }
        let edited = edited.trim_end_matches('\n');
        let in_braces = edited.trim_start().starts_with('{');
        let below = self.below(edited);
        let (range, text) = match self.layout {
            Layout::Whole => (self.range.clone(), edited.to_owned()),
            Layout::Block => (self.range.clone(), below),
            _ if in_braces => (self.range.clone(), below.trim_start().to_owned()),
            Layout::Braces => {
                (self.file[..self.range.start].trim_end_matches(' ').len()..self.range.end, below)
            }
            // Only brackets may stand inside brackets.
            Layout::Nested => {
                (self.range.clone(), yaml::parse(edited).map_or(below, |value| value.to_string()))
            }
        };
        narrowed(self.file, range, &text)
    }
}

/// Of the map that `text` starts with. The parser says where that ends, so that no brace in a
/// text or a comment is taken for it.
fn length_of_braces(text: &str) -> Option<usize> {
    // An alias has no anchor here. Any other first character makes it a plain text.
    let is_whole = |length: &usize| {
        yaml::parse(&text[..*length].replace('*', "x").replace("<<", "xx")).is_ok()
    };
    text.match_indices('}').map(|(at, _)| at + 1).take(MAX_BRACES).find(is_whole)
}

fn is_inside_brackets(file: &str, end: usize) -> bool {
    file[end..].trim_start().starts_with([',', ']', '}'])
}

fn margin_of<'a>(lines: impl Iterator<Item = &'a str>) -> Option<usize> {
    let filled = lines.filter(|line| !line.trim().is_empty());
    filled.map(|line| line.len() - line.trim_start_matches(' ').len()).min()
}

/// The same edit without the lines that it leaves as they are, whose own line ends then stay.
fn narrowed(file: &str, range: Range<usize>, text: &str) -> (Range<usize>, String) {
    fn common<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> usize {
        pairs.take_while(|(old, new)| old == new).map(|(old, _)| old.len()).sum()
    }
    let old = &file[range.clone()];
    let head = common(old.split_inclusive('\n').zip(text.split_inclusive('\n')));
    let (old, new) = (&old[head..], &text[head..]);
    let tail = common(old.split_inclusive('\n').rev().zip(new.split_inclusive('\n').rev()));
    (range.start + head..range.end - tail, new[..new.len() - tail].to_owned())
}
