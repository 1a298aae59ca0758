//! A value as jaq's evaluator sees it. jaq leaves the meaning of indexing, arithmetic and
//! interpolation to the value's type, so this is where they are made to mean what they do in jq.

use std::{fmt, ops};

use jaq_core::box_iter::{BoxIter, box_once};
use jaq_core::ops::Math;
use jaq_core::path::Opt;
use jaq_core::val::Range;
use jaq_core::{Error, ValR, ValX};
use jaq_json::{Num, Rc, Val};

use super::value::object;
use super::{arithmetic, json, number, paths};

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Operand(pub(super) Val);

pub(super) fn lift(result: Result<Val, String>) -> ValR<Operand> {
    result.map(Operand).map_err(Error::str)
}

const NO_UPDATES: &str = "`rewrite` turns every assignment into a call of `update_`";

impl jaq_core::ValT for Operand {
    fn from_num(text: &str) -> ValR<Self> {
        lift(number::parse(text).map(Val::Num).ok_or_else(|| format!("{text} is not a number")))
    }

    fn from_map<I: IntoIterator<Item = (Self, Self)>>(entries: I) -> ValR<Self> {
        let entries = entries.into_iter().map(|(key, value)| Ok((paths::name(&key.0)?, value.0)));
        lift(entries.collect::<Result<_, _>>().map(Val::obj))
    }

    fn key_values(self) -> BoxIter<'static, ValR<(Self, Self), Self>> {
        match self.0 {
            Val::Arr(items) => {
                let items = Rc::unwrap_or_clone(items).into_iter().enumerate();
                Box::new(items.map(|(at, item)| Ok((at.into(), Self(item)))))
            }
            Val::Obj(map) => {
                let entries = Rc::unwrap_or_clone(map).into_iter();
                Box::new(entries.map(|(key, member)| Ok((Self(key), Self(member)))))
            }
            _ => box_once(Err(Error::typ(self, "a list or a map"))),
        }
    }

    fn values(self) -> BoxIter<'static, ValR<Self>> {
        Box::new(self.key_values().map(|entry| entry.map(|(_, value)| value)))
    }

    fn index(self, key: &Self) -> ValR<Self> {
        lift(paths::index(&self.0, &key.0))
    }

    fn range(self, range: Range<&Self>) -> ValR<Self> {
        self.index(&Self::from(range.start.cloned()..range.end.cloned()))
    }

    fn map_values<'a, I>(self, _: Opt, _: impl Fn(Self) -> I) -> ValX<'a, Self> {
        unreachable!("{NO_UPDATES}")
    }

    fn map_index<'a, I>(self, _: &Self, _: Opt, _: impl Fn(Self) -> I) -> ValX<'a, Self> {
        unreachable!("{NO_UPDATES}")
    }

    fn map_range<'a, I>(self, _: Range<&Self>, _: Opt, _: impl Fn(Self) -> I) -> ValX<'a, Self> {
        unreachable!("{NO_UPDATES}")
    }

    fn as_bool(&self) -> bool {
        self.0.as_bool()
    }

    fn into_string(self) -> Self {
        Self(json::to_text(self.0))
    }
}

impl jaq_std::ValT for Operand {
    fn into_seq<S: FromIterator<Self>>(self) -> Result<S, Self> {
        let items: Vec<Val> = self.0.into_seq().map_err(Self)?;
        Ok(items.into_iter().map(Self).collect())
    }

    fn is_int(&self) -> bool {
        self.0.is_int()
    }

    fn as_isize(&self) -> Option<isize> {
        self.0.as_isize()
    }

    fn as_f64(&self) -> Option<f64> {
        self.0.as_f64()
    }

    fn is_utf8_str(&self) -> bool {
        self.0.is_utf8_str()
    }

    fn as_bytes(&self) -> Option<&[u8]> {
        self.0.as_bytes()
    }

    fn as_sub_str(&self, part: &[u8]) -> Self {
        Self(self.0.as_sub_str(part))
    }

    fn from_utf8_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self(Val::from_utf8_bytes(bytes))
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        impl ops::$operator for Operand {
            type Output = ValR<Self>;

            fn $method(self, right: Self) -> ValR<Self> {
                lift(arithmetic::calculate(self.0, Math::$operator, right.0))
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div, Rem::rem);

impl ops::Neg for Operand {
    type Output = ValR<Self>;

    fn neg(self) -> ValR<Self> {
        match &self.0 {
            Val::Num(number) => Ok(number::plain(&-number.clone()).into()),
            _ => Err(Error::typ(self, "a number")),
        }
    }
}

macro_rules! from_as_jaq_does {
    ($($source:ty),*) => {$(
        impl From<$source> for Operand {
            fn from(source: $source) -> Self {
                Self(source.into())
            }
        }
    )*};
}

from_as_jaq_does!(bool, isize, usize, String);

impl From<Num> for Operand {
    fn from(number: Num) -> Self {
        Self(Val::Num(number))
    }
}

impl From<f64> for Operand {
    fn from(float: f64) -> Self {
        number::from_float(float).into()
    }
}

/// A slice as a step of a path.
impl From<Range<Self>> for Operand {
    fn from(Range { start, end }: Range<Self>) -> Self {
        Self(object([("start", start.unwrap_or_default().0), ("end", end.unwrap_or_default().0)]))
    }
}

impl FromIterator<Self> for Operand {
    fn from_iter<I: IntoIterator<Item = Self>>(items: I) -> Self {
        Self(items.into_iter().map(|item| item.0).collect())
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&json::quote(&self.0))
    }
}
