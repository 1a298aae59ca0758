//! One walk over a parsed expression: notes what it mentions, routes each value it builds through
//! the budget, and lets an assignment make the maps on its way.

use std::collections::BTreeSet;
use std::mem;

use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Pattern, Term};
use jaq_core::ops::Math;
use jaq_core::path::{Opt, Part, Path};

#[derive(Default)]
pub(super) struct Mentions<'s> {
    pub(super) functions: BTreeSet<&'s str>,
    pub(super) secrets: BTreeSet<&'s str>,
    /// How often `$secrets` stands without a name after it.
    pub(super) unnamed_secrets: usize,
}

/// Guards `term`, and returns what it mentions.
pub(super) fn guard<'s>(term: &mut Term<&'s str>) -> Mentions<'s> {
    let mut mentions = Mentions::default();
    walk(term, &mut |term| {
        *term = guarded(mem::take(term), &mut mentions);
    });
    mentions
}

/// The functions that `term` calls.
pub(super) fn calls<'s>(term: &mut Term<&'s str>) -> BTreeSet<&'s str> {
    let mut mentions = Mentions::default();
    walk(term, &mut |term| mentions.note(term));
    mentions.functions
}

impl<'s> Mentions<'s> {
    fn note(&mut self, term: &Term<&'s str>) {
        match term {
            Term::Call(name, _) | Term::Str(Some(name), _) => drop(self.functions.insert(name)),
            Term::Var("$secrets") => self.unnamed_secrets += 1,
            Term::Path(head, Path(parts)) => {
                if let Term::Var("$secrets") = **head
                    && let Some((Part::Index(Term::Str(None, key)), _)) = parts.first()
                    && let [StrPart::Str(name)] = key[..]
                {
                    self.secrets.insert(name);
                    self.unnamed_secrets -= 1;
                }
            }
            _ => {}
        }
    }
}

fn guarded<'s>(term: Term<&'s str>, mentions: &mut Mentions<'s>) -> Term<&'s str> {
    let term = match term {
        // Text times a number is allocated at once, so it must be checked beforehand.
        Term::BinOp(left, BinaryOp::Math(Math::Mul), right) => {
            Term::Call("times_", vec![*left, *right])
        }
        Term::BinOp(path, BinaryOp::UpdateMath(Math::Mul), by) => {
            Term::Call("scale_", vec![*path, *by])
        }
        Term::BinOp(target, BinaryOp::Update, change) => {
            return admitted(making_room(*target, *change));
        }
        Term::BinOp(
            target,
            operator @ (BinaryOp::Assign | BinaryOp::UpdateMath(_) | BinaryOp::UpdateAlt),
            value,
        ) => {
            let change = Term::BinOp(Term::Id.into(), operator, Term::Var("$_value").into());
            return admitted(bind(*value, "$_value", making_room(*target, change)));
        }
        other => other,
    };
    mentions.note(&term);
    let builds = match &term {
        Term::Str(_, parts) => parts.iter().any(|part| matches!(part, StrPart::Term(_))),
        Term::Call(name, _) => {
            ["times_", "add", "join", "tojson", "tostring", "gsub", "sub"].contains(name)
                || name.starts_with('@')
        }
        Term::BinOp(_, BinaryOp::Math(_), _) | Term::Arr(_) | Term::Obj(_) => true,
        _ => false,
    };
    if builds { admitted(term) } else { term }
}

fn admitted(term: Term<&str>) -> Term<&str> {
    pipe(term, Term::Call("admit_", Vec::new()))
}

fn pipe<'s>(left: Term<&'s str>, right: Term<&'s str>) -> Term<&'s str> {
    Term::BinOp(left.into(), BinaryOp::Pipe(None), right.into())
}

fn bind<'s>(value: Term<&'s str>, name: &'s str, body: Term<&'s str>) -> Term<&'s str> {
    Term::BinOp(value.into(), BinaryOp::Pipe(Some(Pattern::Var(name))), body.into())
}

fn update<'s>(target: Term<&'s str>, change: Term<&'s str>) -> Term<&'s str> {
    Term::BinOp(target.into(), BinaryOp::Update, change.into())
}

/// `target |= change`, making the maps on the way. For `.a[.k]` that is
/// `.k as $_1 | room_("a") | .a |= (room_($_1) | .[$_1] |= change)`. With `room_` inside the
/// target instead, jaq would hold on to the input, and copy all that it changes.
fn making_room<'s>(target: Term<&'s str>, change: Term<&'s str>) -> Term<&'s str> {
    const KEYS: [&str; 8] = ["$_0", "$_1", "$_2", "$_3", "$_4", "$_5", "$_6", "$_7"];
    let is_slice = |(part, _): &(Part<_>, Opt)| {
        matches!(part, Part::Range(Some(_), _) | Part::Range(_, Some(_)))
    };
    let (head, parts) = match target {
        Term::BinOp(outer, BinaryOp::Pipe(None), inner) => {
            return making_room(*outer, making_room(*inner, change));
        }
        Term::BinOp(first, BinaryOp::Comma, second) => {
            return pipe(making_room(*first, change.clone()), making_room(*second, change));
        }
        Term::Path(head, Path(parts))
            if parts.len() <= KEYS.len() && !parts.iter().any(is_slice) =>
        {
            (head, parts)
        }
        other => return update(other, change),
    };
    let mut computed = Vec::new();
    let steps =
        parts.into_iter().zip(KEYS).rfold(change, |change, ((mut part, optional), name)| {
            let room = match &mut part {
                Part::Index(key) => {
                    // A key is computed from the input of the whole path, not of its own step.
                    if !is_constant(key) {
                        computed.push((mem::replace(key, Term::Var(name)), name));
                    }
                    Term::Call("room_", vec![key.clone()])
                }
                Part::Range(..) => Term::Id,
            };
            pipe(room, update(Term::Path(Term::Id.into(), Path(vec![(part, optional)])), change))
        });
    computed.into_iter().fold(update(*head, steps), |body, (key, name)| bind(key, name, body))
}

/// Text with `\( )` in it has been guarded by now, and so is no longer a `Str`.
fn is_constant(key: &Term<&str>) -> bool {
    matches!(key, Term::Str(..) | Term::Num(_) | Term::Var(_))
}

/// Visits every term, children first.
fn walk<'s>(term: &mut Term<&'s str>, visit: &mut impl FnMut(&mut Term<&'s str>)) {
    let mut children: Vec<&mut Term<&'s str>> = Vec::new();
    match term {
        Term::Id | Term::Recurse | Term::Num(_) | Term::Break(_) | Term::Var(_) => {}
        Term::Str(_, parts) => children.extend(parts.iter_mut().filter_map(|part| match part {
            StrPart::Term(term) => Some(term),
            _ => None,
        })),
        Term::Arr(items) => children.extend(items.as_deref_mut()),
        Term::Obj(entries) => children
            .extend(entries.iter_mut().flat_map(|(key, value)| [key].into_iter().chain(value))),
        Term::Neg(inner) | Term::Label(_, inner) => children.push(inner),
        Term::BinOp(left, operator, right) => {
            children.extend([&mut **left, &mut **right]);
            if let BinaryOp::Pipe(Some(pattern)) = operator {
                keys_of(pattern, &mut children);
            }
        }
        Term::Fold(_, source, pattern, arguments) => {
            children.extend([&mut **source].into_iter().chain(arguments));
            keys_of(pattern, &mut children);
        }
        Term::TryCatch(body, handler) => {
            children.extend([&mut **body].into_iter().chain(handler.as_deref_mut()))
        }
        Term::IfThenElse(arms, otherwise) => {
            children.extend(
                arms.iter_mut()
                    .flat_map(|(condition, then)| [condition, then])
                    .chain(otherwise.as_deref_mut()),
            );
        }
        Term::Def(definitions, rest) => children.extend(
            definitions.iter_mut().map(|definition| &mut definition.body).chain([&mut **rest]),
        ),
        Term::Call(_, arguments) => children.extend(arguments),
        Term::Path(head, Path(parts)) => {
            children.push(head);
            for (part, _) in parts {
                match part {
                    Part::Index(index) => children.push(index),
                    Part::Range(from, to) => children.extend(from.iter_mut().chain(to)),
                }
            }
        }
    }
    for child in children {
        walk(child, visit);
    }
    visit(term);
}

fn keys_of<'t, 's>(pattern: &'t mut Pattern<&'s str>, keys: &mut Vec<&'t mut Term<&'s str>>) {
    match pattern {
        Pattern::Var(_) => {}
        Pattern::Arr(items) => items.iter_mut().for_each(|item| keys_of(item, keys)),
        Pattern::Obj(entries) => {
            for (key, inner) in entries {
                keys.push(key);
                keys_of(inner, keys);
            }
        }
    }
}
