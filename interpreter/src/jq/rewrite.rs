//! One walk over a parsed expression: notes what it mentions, routes each value it builds through
//! the budget, and restates the constructs to which jaq gives another meaning than jq 1.7.

use std::collections::BTreeSet;
use std::mem;

use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Pattern, Term};
use jaq_core::ops::Math;
use jaq_core::path::{Part, Path};

#[derive(Default)]
pub(super) struct Mentions<'s> {
    pub(super) functions: BTreeSet<&'s str>,
    pub(super) secrets: BTreeSet<&'s str>,
    /// How often `$secrets` stands without a name after it.
    pub(super) unnamed_secrets: usize,
}

/// Rewrites a user's expression, and returns what it mentions.
pub(super) fn guard<'s>(term: &mut Term<&'s str>) -> Mentions<'s> {
    let mut mentions = Mentions::default();
    walk(term, &mut |term| {
        mentions.note(term);

        let is_builder = builds(term);
        let restated = [by_paths, with_one_state, without_false_paths, in_jq_order]
            .iter()
            .fold(mem::take(term), |term, restate| restate(term));
        *term = if is_builder { pipe(restated, call("admit_", [])) } else { restated };
    });
    mentions
}

/// Rewrites a definition of the library, which is written for jaq, and returns what it calls.
pub(super) fn adopt<'s>(term: &mut Term<&'s str>) -> BTreeSet<&'s str> {
    let mut mentions = Mentions::default();
    walk(term, &mut |term| {
        mentions.note(term);
        *term = by_paths(mem::take(term));
    });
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

fn builds(term: &Term<&str>) -> bool {
    match term {
        Term::Str(_, parts) => parts.iter().any(|part| matches!(part, StrPart::Term(_))),
        Term::Call(name, _) => ["add", "tostring"].contains(name) || name.starts_with('@'),
        Term::BinOp(_, BinaryOp::Math(_), _) | Term::Arr(_) | Term::Obj(_) => true,
        _ => false,
    }
}

/// An assignment finds all its paths before it changes any. jaq would change as it goes.
fn by_paths(term: Term<&str>) -> Term<&str> {
    const VALUE: &str = "$_value";
    let Term::BinOp(target, operator, value) = term else { return term };

    let change = match operator {
        BinaryOp::Update => return call("update_", [*target, *value]),
        BinaryOp::Assign => Term::Var(VALUE),
        BinaryOp::UpdateAlt => binary(Term::Id, BinaryOp::Alt, Term::Var(VALUE)),
        BinaryOp::UpdateMath(math) => binary(Term::Id, BinaryOp::Math(math), Term::Var(VALUE)),
        other => return Term::BinOp(target, other, value),
    };
    bind(*value, VALUE, call("update_", [*target, change]))
}

/// A fold goes on from the last result of a turn, or from null. jaq would go on from each result.
fn with_one_state(mut term: Term<&str>) -> Term<&str> {
    let Term::Fold(kind, _, _, arguments) = &mut term else { return term };

    match (*kind, &mut arguments[..]) {
        ("reduce", [_, turn]) => *turn = call("last_", [mem::take(turn)]),
        ("foreach", [start, turn, extract @ ..]) if extract.len() <= 1 => {
            let extract = extract.first_mut().map(mem::take).unwrap_or_default();
            *arguments = vec![
                pipe(mem::take(start), call("start_", [])),
                call("turn_", [mem::take(turn)]),
                pipe(call("results_", []), extract),
            ];
        }
        _ => {}
    }
    term
}

/// As a path, `a // b` leads only to those results of `a` that hold. In jaq, to all if one does.
fn without_false_paths(term: Term<&str>) -> Term<&str> {
    match term {
        Term::BinOp(left, BinaryOp::Alt, right) if !is_single(&left) => {
            binary(pipe(*left, call("holding_", [])), BinaryOp::Alt, *right)
        }
        other => other,
    }
}

/// Where both sides have several results, those of the left vary fastest. In jaq, those of the right.
fn in_jq_order(term: Term<&str>) -> Term<&str> {
    const RIGHT: &str = "$_right";
    let may_vary = |part: &&StrPart<_, _>| matches!(part, StrPart::Term(term) if !is_single(term));

    match term {
        Term::BinOp(left, operator @ (BinaryOp::Math(_) | BinaryOp::Cmp(_)), right)
            if !is_single(&left) && !is_single(&right) =>
        {
            bind(*right, RIGHT, binary(*left, operator, Term::Var(RIGHT)))
        }
        Term::Str(format, parts) if parts.iter().filter(may_vary).count() > 1 => parts
            .into_iter()
            .map(|part| Term::Str(format, vec![part]))
            .reduce(|left, right| in_jq_order(binary(left, BinaryOp::Math(Math::Add), right)))
            .unwrap_or_default(),
        other => other,
    }
}

/// Whether a glance shows that `term` has at most one result.
fn is_single(term: &Term<&str>) -> bool {
    match term {
        Term::Id | Term::Num(_) | Term::Var(_) => true,
        Term::Str(_, parts) => !parts.iter().any(|part| matches!(part, StrPart::Term(_))),
        Term::Path(head, Path(parts)) => {
            is_single(head)
                && parts.iter().all(|(part, _)| matches!(part, Part::Index(key) if is_single(key)))
        }
        _ => false,
    }
}

fn call<'s, const N: usize>(name: &'s str, arguments: [Term<&'s str>; N]) -> Term<&'s str> {
    Term::Call(name, arguments.into())
}

fn binary<'s>(
    left: Term<&'s str>,
    operator: BinaryOp<&'s str>,
    right: Term<&'s str>,
) -> Term<&'s str> {
    Term::BinOp(left.into(), operator, right.into())
}

fn pipe<'s>(left: Term<&'s str>, right: Term<&'s str>) -> Term<&'s str> {
    binary(left, BinaryOp::Pipe(None), right)
}

fn bind<'s>(value: Term<&'s str>, name: &'s str, body: Term<&'s str>) -> Term<&'s str> {
    binary(value, BinaryOp::Pipe(Some(Pattern::Var(name))), body)
}

/// Visits every term, children first.
pub(super) fn walk<'s>(term: &mut Term<&'s str>, visit: &mut impl FnMut(&mut Term<&'s str>)) {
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
