//! jq, by jaq. Nothing outside this module names that crate, and what it could do to the process
//! (read the environment, print, exit, run for ever) is closed off here.

mod arithmetic;
mod budget;
mod evaluation;
mod json;
mod library;
mod number;
mod operand;
mod output;
mod paths;
mod pattern;
mod precedence;
mod reading;
mod rewrite;
mod utf8;
mod value;

use std::time::SystemTime;

use jaq_core::compile::Undefined;
use jaq_core::load::lex::Token;
use jaq_core::load::parse::{BinaryOp, Def, Term};
use jaq_core::load::{Arena, File, Lexer, Loader, Parser};
use jaq_core::{Compiler, Ctx, Filter, ValT, Vars};
pub(crate) use jaq_json::Val;

use self::evaluation::{Bounded, Evaluation};
use self::operand::Operand;
pub use self::output::Output;
use self::pattern::Patterns;
pub(crate) use self::reading::{from_json, from_unparsed};
use self::rewrite::Mentions;
pub(crate) use self::value::{array, kind_of, member, object, text, to_json};

/// The longest expression. The parser recurses, so this also bounds its stack.
const MAX_SOURCE_BYTES: usize = 16 << 10;
const STACK_PER_SOURCE_BYTE: usize = 16 << 10;

/// What an expression can ask of its surroundings.
pub(crate) trait Bindings {
    /// The value of `$name`.
    fn variable(&self, name: &str) -> Val;
    fn now(&self) -> SystemTime;
}

/// Why a program does not compile.
pub(crate) struct Flaw {
    pub(crate) message: String,
    pub(crate) mend: String,
}

/// A compiled jq program.
pub(crate) struct Program {
    filter: Filter<Bounded>,
    /// The variables it needs, without their `$`.
    pub(crate) variables: Vec<String>,
    /// The names it reads as `$secrets.NAME`.
    pub(crate) secrets: Vec<String>,
    /// Whether it reads `$secrets` in another way too.
    pub(crate) reads_any_secret: bool,
    /// Whether it is `a = b`, which as a condition always holds.
    pub(crate) is_assignment: bool,
    reads_the_clock: bool,
    patterns: Patterns,
}

impl Program {
    pub(crate) fn compile(source: &str) -> Result<Self, Flaw> {
        if source.len() > MAX_SOURCE_BYTES {
            let message = format!("this expression is longer than {} KiB", MAX_SOURCE_BYTES >> 10);
            return Err(Flaw { message, mend: "split it over several tasks".to_owned() });
        }
        let stack = (1 << 20) + source.len() * STACK_PER_SOURCE_BYTE;
        stacker::maybe_grow(stack, stack, || {
            let mut term = parse(source)?;
            let is_assignment = matches!(term, Term::BinOp(_, BinaryOp::Assign, _));
            let mentions = rewrite::guard(&mut term);
            // jaq is the authority on which variables are free: it reports them as undefined.
            let (filter, variables) = match link(&term, &mentions, &[])? {
                Ok(filter) => (filter, Vec::new()),
                Err(free) => (
                    link(&term, &mentions, &free)?
                        .map_err(|_| invalid("a variable is not defined"))?,
                    free,
                ),
            };
            Ok(Self {
                filter,
                variables: variables.iter().map(|name| name[1..].to_owned()).collect(),
                secrets: mentions.secrets.iter().map(|name| (*name).to_owned()).collect(),
                reads_any_secret: mentions.unnamed_secrets > 0,
                is_assignment,
                reads_the_clock: mentions.functions.contains("now"),
                patterns: Patterns::default(),
            })
        })
    }

    /// The program's one result, or null if it has none.
    pub(crate) fn run(&self, input: Val, bindings: &dyn Bindings) -> Result<Val, String> {
        let variables = self.variables.iter().map(|name| Operand(bindings.variable(name)));
        let now = if self.reads_the_clock { bindings.now() } else { SystemTime::UNIX_EPOCH };
        let evaluation = Evaluation::new(&self.filter.lut, &self.patterns, now);

        budget::enforce(|| {
            let context = Ctx::<Bounded>::new(&evaluation, Vars::new(variables));
            let mut results = self.filter.id.run((context, Operand(input))).map(|result| {
                result.map_err(|exception| match exception.get_err() {
                    Ok(error) => json::describe(&error.into_val().0),
                    Err(_) => "the expression halted".to_owned(),
                })
            });

            let Operand(first) = results.next().transpose()?.unwrap_or_default();
            if results.next().transpose()?.is_some() {
                return Err(
                    "it gives more than one value; put `[ ]` around it to collect them".into()
                );
            }
            if evaluation.has_made_bytes.get() {
                utf8::check(&first, &evaluation.budget)?;
            }
            Ok(first)
        })
    }
}

pub(crate) fn is_true(value: &Val) -> bool {
    value.as_bool()
}

/// Whether an assertion that gives `value` holds. A list of conditions, as when `map(.ok)` is
/// written for `all(.ok)`, holds only if each of them does.
pub(crate) fn is_proof(value: &Val) -> bool {
    let is_a_condition = |item: &Val| matches!(item, Val::Bool(_) | Val::Null);
    match array(value) {
        Some(items) if items.iter().all(is_a_condition) => items.iter().all(is_true),
        _ => is_true(value),
    }
}

fn invalid(cause: &str) -> Flaw {
    Flaw {
        message: format!("not a jq expression: {cause}"),
        mend: "check its brackets; jq writes text \"like this\", and has `and`, `or` and `| not`"
            .to_owned(),
    }
}

fn parse<'s>(source: &'s str) -> Result<Term<&'s str>, Flaw> {
    let expected = |what: &str, rest: &str| {
        let position = source
            [..rest.as_ptr().addr().saturating_sub(source.as_ptr().addr()).min(source.len())]
            .chars()
            .count();
        invalid(&format!("expected {what} at character {}", position + 1))
    };
    let parse = |tokens: &[Token<&'s str>]| {
        Parser::new(tokens).parse(Parser::term).map_err(|errors| {
            expected(errors[0].0.as_str(), Token::opt_as_str(errors[0].1, source))
        })
    };

    let mut tokens =
        Lexer::new(source).lex().map_err(|errors| expected(errors[0].0.as_str(), errors[0].1))?;
    // The tokens as they were written give a mistake its right place.
    let mut term = parse(&tokens)?;
    if source.contains('%') {
        precedence::disguise_remainders(&mut tokens);
        term = parse(&tokens)?;
        precedence::restore_remainders(&mut term);
    }
    Ok(term)
}

/// Compiles `term` with the part of the library it needs, or lists the variables it lacks.
fn link<'s>(
    term: &Term<&'s str>,
    mentions: &Mentions<'s>,
    variables: &[String],
) -> Result<Result<Filter<Bounded>, Vec<String>>, Flaw> {
    let main = Def { name: "main_", args: Vec::new(), body: term.clone() };
    let arena = Arena::default();
    let definitions = library::definitions(&mentions.functions).into_iter().chain([main]);
    let modules = Loader::new(definitions)
        .load(&arena, File { code: "main_", path: () })
        .map_err(|_| invalid("it does not load"))?;
    let compiler = Compiler::default()
        .with_funs(library::natives())
        .with_global_vars(variables.iter().map(String::as_str));
    let errors = match compiler.compile(modules) {
        Ok(filter) => return Ok(Ok(filter)),
        Err(errors) => errors.into_iter().flat_map(|(_, errors)| errors),
    };
    let mut free = Vec::new();
    for (name, undefined) in errors {
        match undefined {
            Undefined::Var if free.iter().any(|known| known == name) => {}
            Undefined::Var => free.push(name.to_owned()),
            Undefined::Filter(arity) => return Err(library::missing(name, arity)),
            _ => return Err(invalid(&format!("`{name}` is not defined"))),
        }
    }
    Ok(Err(free))
}
