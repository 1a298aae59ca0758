//! Changing a value at a path as jq does. jaq refuses to make the maps on the way, and deletes
//! from a list one item at a time, which shifts the others.

use std::collections::BTreeMap;
use std::mem;

use jaq_json::{Error, Rc, Val, ValR};

use super::budget;
use super::value::{array, member};

/// `value`, made able to take `key`: null becomes a map or a list, and a list grows.
pub(super) fn with_room_for(value: Val, key: &Val) -> Val {
    match (value, key, index(key).and_then(|index| usize::try_from(index).ok())) {
        (Val::Null, Val::TStr(_), _) => Val::obj(Default::default()),
        (Val::Null, _, Some(_)) => with_room_for(Val::Arr(Rc::default()), key),
        (Val::Arr(_), _, Some(budget::MAX_ITEMS..)) => budget::too_large(),
        (Val::Arr(mut items), _, Some(index)) if index >= items.len() => {
            Rc::make_mut(&mut items).resize(index + 1, Val::Null);
            Val::Arr(items)
        }
        (value, ..) => value,
    }
}

/// jq's `delpaths`.
pub(super) fn delete(value: Val, paths: &Val) -> ValR {
    let lists = array(paths).and_then(|paths| paths.iter().map(array).collect());
    without(value, lists.ok_or_else(|| Error::str("delpaths takes a list of paths"))?)
}

fn without(value: Val, paths: Vec<&[Val]>) -> ValR {
    let length = array(&value).map(|items| items.len() as isize);
    let mut by_key: BTreeMap<Val, Vec<&[Val]>> = BTreeMap::new();
    for path in paths {
        let Some((key, rest)) = path.split_first() else { return Ok(Val::Null) };
        let keys = length
            .and_then(|length| positions(key, length))
            .map_or_else(|| vec![key.clone()], |positions| positions.map(Val::from).collect());
        keys.into_iter().for_each(|key| by_key.entry(key).or_default().push(rest));
    }
    let mut remains = |key: &Val, part: Val| match by_key.remove(key) {
        None => Some(Ok(part)),
        Some(rests) if rests.iter().any(|rest| rest.is_empty()) => None,
        Some(rests) => Some(without(part, rests)),
    };
    match value {
        Val::Arr(mut items) => mem::take(Rc::make_mut(&mut items))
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

/// The positions in a list of `length` that an index or a slice stands for.
fn positions(key: &Val, length: isize) -> Option<std::ops::Range<isize>> {
    let from_start = |index: isize| if index < 0 { index.saturating_add(length) } else { index };
    if let Val::Obj(_) = key {
        let bound = |name, default| {
            member(key, name).and_then(index).map_or(default, from_start).clamp(0, length)
        };
        return Some(bound("start", 0)..bound("end", length));
    }
    index(key).map(from_start).map(|at| at..at.saturating_add(1))
}

fn index(key: &Val) -> Option<isize> {
    match key {
        Val::Num(number) => number.as_isize(),
        _ => None,
    }
}
