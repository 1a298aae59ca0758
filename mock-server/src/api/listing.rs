//! From a request's path, filters and sorting to the records of a list.

use jiff::Timestamp;
use serde_json::Value;

use super::paging::{self, Listing, Page};
use super::{Answer, Call, Operation, Pages, Refusal, ok, sideload, visibility};
use crate::clock;
use crate::records::{Direction, Key, Row, Table, Walk, read_value};
use crate::remark::RemarkKind;
use crate::resources::field::{choice, field, list, text, unemulated};
use crate::resources::{Field, Filter, Kind, Occasion, Paging, ROLES, Service, Shape, Test};

type Keeps<'a> = Box<dyn Fn(&Row) -> bool + 'a>;

/// Records of one kind, narrowed step by step.
pub(super) struct Selection<'a> {
    call: &'a Call<'a>,
    kind: Kind,
    /// A value in an index, which spares a look at the other records.
    within: Option<(&'static Field, Key)>,
    tests: Vec<Keeps<'a>>,
}

impl Operation {
    /// Takes the filters that its resource has.
    pub(super) fn filtered(self) -> Self {
        let resource = self.kind.resource();
        let parameters = resource.filters.iter().map(|filter| {
            let shape = resource.field(filter.field).map(|field| field.shape.clone());
            match (filter.test, shape) {
                (Test::Is, Some(shape)) => {
                    field(filter.parameter, shape).or(()).about("Keeps those with this value.")
                }
                (Test::Is, None) | (Test::StartsWith, _) => {
                    text(filter.parameter).about("Keeps those that begin so.")
                }
                (Test::HasAll, _) => text(filter.parameter)
                    .about("Keeps those with all of these, with commas between."),
                (Test::Since | Test::Until, _) => {
                    text(filter.parameter).about("A time, or Unix seconds.")
                }
            }
        });
        let roles = (self.kind == Kind::User).then(|| {
            list("role[]", Shape::Choice(ROLES)).about("Keeps those with any of these roles.")
        });
        self.query(parameters).query(roles).query(unemulated(resource.unemulated_parameters))
    }

    /// Takes the sorting, paging and sideloads that its resource has.
    pub(super) fn lists_records(self) -> Self {
        let resource = self.kind.resource();
        let mut sorting = Vec::new();
        if !resource.sort.is_empty() {
            sorting.push(text("sort").about("The field to sort by, after `-` for descending."));
        }
        if !resource.sort_by.is_empty() {
            sorting.push(choice("sort_by", resource.sort_by));
            sorting.push(choice("sort_order", &["asc", "desc"]));
        }
        let pages =
            if resource.paging == Paging::Either { Pages::CursorOrOffset } else { Pages::Cursor };
        self.query(sorting).sideloads().lists(resource.plural, pages)
    }
}

impl<'a> Selection<'a> {
    /// All that the caller may see.
    pub(super) fn all(call: &'a Call<'a>, kind: Kind) -> Self {
        let all = Self { call, kind, within: None, tests: Vec::new() };
        if visibility::varies(kind) { all.keep(|row| visibility::allows(call, row)) } else { all }
    }

    /// Those that the path and the query ask for.
    pub(super) fn asked(call: &'a Call<'a>) -> Result<Self, Refusal> {
        let resource = call.operation.kind.resource();
        let mut selection = Self::all(call, call.operation.kind);
        for (placeholder, _) in &call.path {
            let Some(kind) = placeholder.shape.target() else { continue };
            let owner = call.record(kind)?;
            if resource.field(placeholder.name).is_some() {
                selection = selection.with(placeholder.name, &[owner.id.into()]);
            }
        }
        resource.filters.iter().try_fold(selection, Self::filter)
    }

    pub(super) fn keep(mut self, test: impl Fn(&Row) -> bool + 'a) -> Self {
        self.tests.push(Box::new(test));
        self
    }

    /// Keeps those that have one of the `values` in a field.
    pub(super) fn with(mut self, name: &str, values: &[Value]) -> Self {
        let field = self.kind.resource().field(name).expect("a list is narrowed by its own fields");
        let keys: Vec<_> = values.iter().map(|value| Key::of(&field.shape, value)).collect();
        match &keys[..] {
            [key] if self.within.is_none() && self.table().index(name).is_some() => {
                self.within = Some((field, key.clone()));
                self
            }
            _ => self.keep(move |row| row.keys(field).any(|key| keys.contains(&key))),
        }
    }

    fn filter(self, &Filter { parameter, field: name, test }: &Filter) -> Result<Self, Refusal> {
        let call = self.call;
        let mut sent: Vec<_> = call.query.get(parameter).into_iter().collect();
        if test == Test::Is {
            sent.extend(call.query.all(&format!("{parameter}[]")));
        }
        let (Some(&first), Some(field)) = (sent.first(), self.kind.resource().field(name)) else {
            return Ok(self);
        };

        Ok(match test {
            Test::Is => {
                let mut values = Vec::new();
                for text in sent {
                    match read_value(
                        parameter,
                        &field.shape,
                        &text.into(),
                        Occasion::Create,
                        call.now,
                    ) {
                        Ok(value) => values.push(value),
                        Err(invalid) => {
                            let message = format!(
                                "matches nothing in the mock, where it {}",
                                invalid.problem
                            );
                            call.remarks.add(RemarkKind::NotEmulated, Some(parameter), message);
                        }
                    }
                }
                self.with(name, &values)
            }
            Test::HasAll => {
                first.split(',').fold(self, |all, each| all.with(name, &[each.trim().into()]))
            }
            Test::StartsWith => self.keep(move |row| row.text(name).starts_with(first)),
            Test::Since | Test::Until => {
                let seconds = || Timestamp::from_second(first.parse().ok()?).ok();
                let bound = seconds().or_else(|| clock::parse(first));
                let bound = bound
                    .ok_or_else(|| Refusal::bad_value(format!("`{parameter}` must be a time")))?;
                let bound = Key::Number(bound.as_second());
                self.keep(move |row| {
                    row.keys(field)
                        .any(|key| if test == Test::Since { key >= bound } else { key <= bound })
                })
            }
        })
    }

    fn table(&self) -> &'a Table {
        &self.call.records()[self.kind]
    }

    /// In the order of a field, or else of ids.
    pub(super) fn ordered(self, order: Option<&'static Field>) -> Listing<'a, &'a Row> {
        let table = self.table();
        let Self { within, mut tests, .. } = self;
        let can_walk = order.is_none_or(|field| table.is_ordered_by(field));
        let walked = order.filter(|_| can_walk);
        let placed = move |row: &'a Row| (row.position(walked), row);

        let mut listing = match within {
            Some((field, key)) if walked.is_none() => {
                let len = table.count_with(field, &key);
                Listing::new(len, move |start, direction| -> Walk<'a, _> {
                    let ids =
                        table.ids_with(field.name, key.clone(), start.map(|(_, id)| id), direction);
                    Box::new(ids.filter_map(|id| table.get(id)).map(placed))
                })
            }
            within => {
                if let Some((field, key)) = within {
                    tests.push(Box::new(move |row| row.keys(field).any(|held| held == key)));
                }
                Listing::new(Some(table.len()), move |start, direction| -> Walk<'a, _> {
                    Box::new(table.walk(walked, start, direction).map(placed))
                })
            }
        };
        if !tests.is_empty() {
            listing = listing.filter(move |row| tests.iter().all(|test| test(row)));
        }
        if can_walk {
            listing
        } else {
            Listing::sorted(listing.after(None).map(|(_, row)| (row.position(order), row)))
        }
    }

    /// The page that the request asks for, in the order that it asks for.
    pub(super) fn page(self) -> Result<Page<&'a Row>, Refusal> {
        let (call, resource) = (self.call, self.kind.resource());
        if resource.paging == Paging::CursorOrWhole && !paging::is_by_cursor(call) {
            let listing = self.ordered(resource.field("position"));
            return Ok(Page::whole(listing.after(None).map(|(_, row)| row).collect()));
        }

        let is_by_cursor = resource.paging == Paging::Cursor || paging::is_by_cursor(call);
        let (name, direction) = sorting(call, self.kind, is_by_cursor)?;
        let order = name.filter(|&name| name != "id").and_then(|name| resource.field(name));
        let listing = self.ordered(order).going(direction);
        if is_by_cursor { listing.by_cursor(call) } else { listing.by_offset(call) }
    }

    pub(super) fn answer(self) -> Answer {
        let (call, plural) = (self.call, self.kind.resource().plural);
        let body = self.page()?.under(plural, |row| call.show(row));
        ok(&sideload::add(call, plural, body))
    }
}

fn sorting<'a>(
    call: &Call<'a>,
    kind: Kind,
    is_by_cursor: bool,
) -> Result<(Option<&'a str>, Direction), Refusal> {
    if !kind.sort.is_empty()
        && let Some(sort) = call.query.get("sort")
    {
        let (name, direction) =
            sort.strip_prefix('-').map_or((sort, Direction::Up), |name| (name, Direction::Down));
        match (kind.sort.contains(&name), kind) {
            (true, _) => return Ok((Some(name), direction)),
            (false, Kind::Ticket) if is_by_cursor => {
                return Err(paging::invalid(format!("`sort` takes {}", kind.sort.join(", "))));
            }
            (false, _) => call.remarks.emulates_only("sort", kind.sort),
        }
    }

    // In Support, `sort_by` works only with offset paging.
    if kind.sort_by.is_empty() || (is_by_cursor && kind.service == Service::Support) {
        return Ok((None, Direction::Up));
    }
    let name = call.query.get("sort_by");
    if name.is_some_and(|name| !kind.sort_by.contains(&name)) {
        call.remarks.emulates_only("sort_by", kind.sort_by);
    }
    Ok((name.filter(|name| kind.sort_by.contains(name)), direction(call, Direction::Up)))
}

/// What `sort_order` says.
pub(super) fn direction(call: &Call<'_>, usual: Direction) -> Direction {
    match call.query.get("sort_order").map(str::to_ascii_lowercase).as_deref() {
        Some("asc") => Direction::Up,
        Some("desc") => Direction::Down,
        Some(_) => {
            call.remarks.ignored("sort_order", "it is `asc` or `desc`");
            usual
        }
        None => usual,
    }
}
