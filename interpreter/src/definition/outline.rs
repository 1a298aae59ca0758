//! A workflow's tasks as they are written, for tools that look at it without running it.

use serde_json::Value;

use super::{Action, Callee, Task, Workflow};

/// One task of a workflow.
#[derive(Clone)]
#[non_exhaustive]
pub struct Outline<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its JSON pointer, which begins with those of the tasks around it.
    pub reference: &'a str,
    /// The host's function that it calls, and the arguments, with a named authentication in its
    /// place and each expression as `${ … }`.
    pub call: Option<(&'a str, Value)>,
    /// The pointer of the task under `use.functions` that it runs.
    pub runs: Option<&'a str>,
}

impl Workflow {
    /// Every task, each before those inside it: first those of `do`, then those of `use.functions`.
    pub fn outline(&self) -> Vec<Outline<'_>> {
        let mut outline = Vec::new();
        for task in self.definition.tasks.0.iter().chain(self.definition.functions.values()) {
            self.add_outline(task, &mut outline);
        }
        outline
    }

    fn add_outline<'a>(&'a self, task: &'a Task, outline: &mut Vec<Outline<'a>>) {
        let function = match &task.action {
            Action::Call(Callee::Function(name, _)) => self.definition.functions.get(name),
            Action::Call(Callee::Each(each)) => self.definition.functions.get(&each.function),
            _ => None,
        };
        outline.push(Outline {
            name: &task.name,
            reference: &task.reference,
            call: task.host_call().map(|call| (&*call.function, call.arguments.written())),
            runs: function.map(|function| &*function.reference),
        });

        let lists = match &task.action {
            Action::For { r#do, .. } | Action::Do { r#do } => [Some(r#do), None],
            Action::Fork { fork } => [Some(&fork.branches), None],
            Action::Try { r#try, catch } => [Some(r#try), catch.tasks.as_ref()],
            _ => [None, None],
        };
        for inner in lists.into_iter().flatten().flat_map(|tasks| &tasks.0) {
            self.add_outline(inner, outline);
        }
    }
}

impl std::fmt::Debug for Outline<'_> {
    // The arguments may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Outline").field("reference", &self.reference).finish_non_exhaustive()
    }
}
