//! Functions that measure and search lists, maps and text.

use std::mem;

use jaq_core::native::Fun;
use jaq_json::{Num, Val};

use super::native::{VALUE, as_list, native, of_input, with_argument};
use crate::jq::evaluation::Bounded;
use crate::jq::json::quote;
use crate::jq::{number, paths, utf8};

pub(super) fn natives() -> Vec<Fun<Bounded>> {
    vec![
        native("length", &[], |call| of_input(call, length)),
        native("has", &[VALUE], |call| with_argument(call, has)),
        native("contains", &[VALUE], |call| with_argument(call, contains)),
        native("indices", &[VALUE], |call| with_argument(call, indices)),
        native("bsearch", &[VALUE], |call| with_argument(call, bsearch)),
    ]
}

fn length(value: Val) -> Result<Val, String> {
    Ok(match value {
        Val::Null => 0_usize.into(),
        Val::Bool(value) => return Err(format!("{value} has no length")),
        Val::Num(value) if value < Num::Int(0) => Val::Num(number::plain(&-value)),
        Val::Num(value) => Val::Num(number::plain(&value)),
        Val::TStr(bytes) => {
            // A broken sequence counts as one character.
            let lengths = bytes.utf8_chunks().map(|chunk| {
                chunk.valid().chars().count() + usize::from(!chunk.invalid().is_empty())
            });
            lengths.sum::<usize>().into()
        }
        Val::BStr(bytes) => bytes.len().into(),
        Val::Arr(items) => items.len().into(),
        Val::Obj(map) => map.len().into(),
    })
}

fn has(value: Val, key: Val) -> Result<Val, String> {
    Ok(Val::Bool(match (&value, &key) {
        (Val::Null, _) => false,
        (Val::Obj(map), _) => map.contains_key(&paths::name(&key)?),
        (Val::Arr(items), Val::Num(at)) => {
            (0.0..items.len() as f64).contains(&number::to_float(at).trunc())
        }
        _ => return Err(format!("cannot tell whether {} has {}", quote(&value), quote(&key))),
    }))
}

fn contains(whole: Val, part: Val) -> Result<Val, String> {
    if mem::discriminant(&whole) != mem::discriminant(&part) {
        return Err(format!("cannot tell whether {} contains {}", quote(&whole), quote(&part)));
    }
    Ok(covers(&whole, &part).into())
}

fn covers(whole: &Val, part: &Val) -> bool {
    match (whole, part) {
        (Val::TStr(whole), Val::TStr(part)) | (Val::BStr(whole), Val::BStr(part)) => {
            match (str::from_utf8(whole), str::from_utf8(part)) {
                (Ok(whole), Ok(part)) => whole.contains(part),
                _ => part.is_empty() || whole.windows(part.len()).any(|window| window == **part),
            }
        }
        (Val::Arr(items), Val::Arr(wanted)) => {
            wanted.iter().all(|part| items.iter().any(|item| covers(item, part)))
        }
        (Val::Obj(map), Val::Obj(wanted)) => {
            wanted.iter().all(|(key, part)| map.get(key).is_some_and(|member| covers(member, part)))
        }
        _ => whole == part,
    }
}

/// In text it counts characters, as slices do.
fn indices(whole: Val, part: Val) -> Result<Val, String> {
    match (&whole, &part) {
        (Val::TStr(text), Val::TStr(part)) => {
            let (text, part) = (utf8::decode(text)?, utf8::decode(part)?);
            let starts = text.char_indices().enumerate();
            let found =
                starts.filter(|(_, (at, _))| !part.is_empty() && text[*at..].starts_with(part));
            Ok(found.map(|(index, _)| index.into()).collect())
        }
        (Val::Null, _) => Ok(Val::Null),
        (Val::Arr(_), Val::Arr(_)) => paths::index(&whole, &part),
        (Val::Arr(_), _) => paths::index(&whole, &Val::from_iter([part])),
        _ => Err(format!("cannot look for {} in {}", quote(&part), quote(&whole))),
    }
}

fn bsearch(list: Val, wanted: Val) -> Result<Val, String> {
    Ok(match as_list(&list)?.binary_search(&wanted) {
        Ok(at) => at.into(),
        Err(gap) => (-1 - gap as isize).into(),
    })
}
