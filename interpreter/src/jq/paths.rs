//! Reading, changing and deleting the parts of a value. On a map, a number stands for its text.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;

use jaq_core::ValT as _;
use jaq_json::{Num, Rc, Val};

use super::json::{mismatch, quote};
use super::value::{array, member};
use super::{budget, number};

/// What a map keeps a member under.
pub(super) fn name(key: &Val) -> Result<Val, String> {
    match key {
        Val::TStr(bytes) | Val::BStr(bytes) => Ok(Val::TStr(bytes.clone())),
        Val::Num(id) => Ok(number::to_text(&number::plain(id)).into()),
        other => Err(mismatch(other, "a key")),
    }
}

/// `.[key]`
pub(super) fn index(value: &Val, key: &Val) -> Result<Val, String> {
    let part = match (value, key) {
        (Val::Null, Val::TStr(_) | Val::Num(_) | Val::Obj(_)) => None,
        (Val::Obj(map), _) => map.get(&name(key)?).cloned(),
        (Val::Arr(items), Val::Num(at)) => {
            position(at, items.len()).and_then(|at| items.get(at)).cloned()
        }
        (Val::Arr(_), Val::Arr(_)) | (Val::BStr(_), Val::Num(_)) => value.clone().index(key).ok(),
        (Val::Arr(_) | Val::TStr(_) | Val::BStr(_), Val::Obj(_)) => {
            let Range { start, end } = bounds(key)?;
            value.clone().range(Some(&start.into())..Some(&end.into())).ok()
        }
        _ => return Err(cannot_index(value, key)),
    };
    Ok(part.unwrap_or_default())
}

/// `path` as `value` spells it, with text for the numbers that name members.
pub(super) fn spelt(value: &Val, mut path: Vec<Val>) -> Result<Vec<Val>, String> {
    let mut part = value.clone();
    for key in &mut path {
        if let Val::Obj(_) = part {
            *key = name(key)?;
        }
        part = index(&part, key)?;
    }
    Ok(path)
}

/// Moves the part at `path` out, so that it has one owner and can be changed in place.
pub(super) fn take(value: &mut Val, path: &[Val]) -> Result<Val, String> {
    let Some((key, rest)) = path.split_first() else { return Ok(mem::take(value)) };

    let part = match (&mut *value, key) {
        (Val::Obj(map), _) => Rc::make_mut(map).get_mut(&name(key)?),
        (Val::Arr(items), Val::Num(at)) => {
            position(at, items.len()).and_then(|at| Rc::make_mut(items).get_mut(at))
        }
        _ => None,
    };
    match part {
        Some(part) => take(part, rest),
        None => path.iter().try_fold(value.clone(), |part, key| index(&part, key)),
    }
}

/// Puts `new` at `path`, and makes the maps and lists on the way.
pub(super) fn set(value: &mut Val, path: &[Val], new: Val) -> Result<(), String> {
    budget::check_depth(path.len());
    let Some((key, rest)) = path.split_first() else {
        *value = new;
        return Ok(());
    };

    match (&*value, key) {
        (Val::Null, Val::TStr(_)) => *value = Val::Obj(Rc::default()),
        (Val::Null, Val::Num(_) | Val::Obj(_)) => *value = Val::Arr(Rc::default()),
        _ => {}
    }
    match (value, key) {
        (Val::Obj(map), _) => set(Rc::make_mut(map).entry(name(key)?).or_default(), rest, new),
        (Val::Arr(items), Val::Num(at)) => {
            let at =
                position(at, items.len()).ok_or("the index is before the start of the list")?;
            if at >= budget::MAX_ITEMS {
                budget::too_large();
            }

            let items = Rc::make_mut(items);
            items.resize(items.len().max(at + 1), Val::Null);
            set(&mut items[at], rest, new)
        }
        (Val::Arr(items), Val::Obj(_)) => {
            let span = span(key, items.len())?;
            let mut slice = items[span.clone()].iter().cloned().collect();
            set(&mut slice, rest, new)?;

            let slice = array(&slice).ok_or_else(|| mismatch(&slice, "a slice of a list"))?;
            if items.len() - span.len() + slice.len() > budget::MAX_ITEMS {
                budget::too_large();
            }
            Rc::make_mut(items).splice(span, slice.iter().cloned());
            Ok(())
        }
        (Val::TStr(_), Val::Obj(_)) => Err("cannot assign to a slice of text".to_owned()),
        (other, _) => Err(cannot_index(other, key)),
    }
}

/// Deletes all `paths` at once, since deleting one item would shift the others.
pub(super) fn delete(value: Val, paths: Vec<&[Val]>) -> Result<Val, String> {
    let mut by_key: BTreeMap<Val, Vec<&[Val]>> = BTreeMap::new();
    for path in paths {
        let Some((key, rest)) = path.split_first() else { return Ok(Val::Null) };
        let keys = match (&value, key) {
            (Val::Null, _) => Vec::new(),
            (Val::Obj(_), _) => vec![name(key)?],
            (Val::Arr(items), Val::Num(at)) => {
                Vec::from_iter(position(at, items.len()).map(Val::from))
            }
            (Val::Arr(_), Val::Obj(_)) if !rest.is_empty() => {
                return Err(
                    "cannot delete inside a slice; name its items by their indices".to_owned()
                );
            }
            (Val::Arr(items), Val::Obj(_)) => span(key, items.len())?.map(Val::from).collect(),
            _ => return Err(cannot_index(&value, key)),
        };
        for key in keys {
            by_key.entry(key).or_default().push(rest);
        }
    }
    if by_key.is_empty() {
        return Ok(value);
    }

    let mut remains = |key: &Val, part: Val| match by_key.remove(key) {
        None => Some(Ok(part)),
        Some(rests) if rests.iter().any(|rest| rest.is_empty()) => None,
        Some(rests) => Some(delete(part, rests)),
    };
    match value {
        Val::Arr(items) => Rc::unwrap_or_clone(items)
            .into_iter()
            .enumerate()
            .filter_map(|(at, item)| remains(&at.into(), item))
            .collect(),
        Val::Obj(map) => {
            let entries = Rc::unwrap_or_clone(map)
                .into_iter()
                .filter_map(|(key, part)| Some(remains(&key, part)?.map(|part| (key, part))));
            entries.collect::<Result<_, _>>().map(Val::obj)
        }
        other => Ok(other),
    }
}

/// Where an index points in a list of `length`. It may be past the end.
fn position(index: &Num, length: usize) -> Option<usize> {
    let index = Some(number::to_float(index)).filter(|index| !index.is_nan())? as isize;
    usize::try_from(index).ok().or_else(|| length.checked_add_signed(index))
}

/// The ends of a slice, rounded outwards. A negative one counts from the end.
fn bounds(slice: &Val) -> Result<Range<isize>, String> {
    let bound = |name, open: f64| match member(slice, name) {
        Some(Val::Null) => Ok(open),
        Some(Val::Num(bound)) => Ok(number::to_float(bound)),
        other => Err(mismatch(other.unwrap_or(slice), "an end of a slice")),
    };
    let (start, end) = (bound("start", 0.0)?, bound("end", f64::MAX)?);

    let is_in_last_item = end < 0.0 && end > -1.0;
    Ok(start.floor() as isize..if is_in_last_item { isize::MAX } else { end.ceil() as isize })
}

/// The positions that a slice covers in a list of `length`.
fn span(slice: &Val, length: usize) -> Result<Range<usize>, String> {
    let within = |bound: isize| {
        usize::try_from(bound).unwrap_or_else(|_| length.saturating_add_signed(bound)).min(length)
    };
    let Range { start, end } = bounds(slice)?;
    Ok(within(start)..within(end).max(within(start)))
}

fn cannot_index(value: &Val, key: &Val) -> String {
    match key {
        Val::Obj(_) => format!("cannot slice {}", quote(value)),
        _ => format!("cannot index {} with {}", quote(value), quote(key)),
    }
}
