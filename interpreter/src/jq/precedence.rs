//! Gives `%` the precedence of `*` and `/`. jaq would read `.seconds / 60 % 60` as
//! `.seconds / (60 % 60)`.
//!
//! A parsed term does not show where its brackets were, so this starts from the tokens: `a % b` is
//! parsed as `a * % * b`, with the sign for a name, and then put together again.

use std::mem;

use jaq_core::load::lex::{StrPart, Tok, Token};
use jaq_core::load::parse::{BinaryOp, Term};
use jaq_core::ops::Math;

use super::rewrite::walk;

pub(super) fn disguise_remainders(tokens: &mut Vec<Token<&str>>) {
    for mut token in mem::take(tokens) {
        if let Token(sign @ "%", Tok::Sym) = token {
            tokens.extend([Token("*", Tok::Sym), Token(sign, Tok::Word), Token("*", Tok::Sym)]);
        } else {
            disguise_within(&mut token);
            tokens.push(token);
        }
    }
}

fn disguise_within(Token(_, kind): &mut Token<&str>) {
    match kind {
        Tok::Block(tokens) => disguise_remainders(tokens),
        Tok::Str(parts) => {
            for part in parts {
                if let StrPart::Term(block) = part {
                    disguise_within(block);
                }
            }
        }
        _ => {}
    }
}

pub(super) fn restore_remainders(term: &mut Term<&str>) {
    walk(term, &mut |term| {
        if let Term::BinOp(left, operator @ BinaryOp::Math(Math::Mul), _) = term
            && let Term::BinOp(dividend, _, sign) = &mut **left
            && let Term::Call("%", _) = **sign
        {
            *left = mem::take(dividend);
            *operator = BinaryOp::Math(Math::Rem);
        }
    });
}
