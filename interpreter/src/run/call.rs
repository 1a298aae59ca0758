use std::time::Duration;

use httptask_data::{Finding, Problem, ProblemKind};

use super::Outcome;
use super::scope::Frame;
use crate::definition::{Callee, Directive, HostCall, Task};
use crate::jq::{self, Val};
use crate::{Call, Host};

impl<'a, H: Host> Frame<'a, H> {
    pub(super) async fn call(
        &self,
        task: &Task,
        callee: &'a Callee,
        input: Val,
        timeout: Option<Duration>,
    ) -> Outcome {
        match callee {
            Callee::Host(call) => {
                let evaluated = self.evaluate(task, call, &input, timeout)?;
                let output =
                    self.run.host.call_unparsed(evaluated).await.map_err(|mut problem| {
                        for finding in &mut problem.findings {
                            call.relocate(finding);
                        }
                        problem
                    })?;
                Ok((jq::from_unparsed(output)?, Directive::Continue))
            }
            Callee::Function(name, arguments) => {
                let input = match arguments {
                    Some(arguments) => arguments.evaluate(input, self)?,
                    None => input,
                };
                Box::pin(self.run.task(
                    &self.run.workflow.definition.functions[name],
                    self.inner(0),
                    input,
                ))
                .await
            }
            Callee::Each(each) => Box::pin(self.each(each, input)).await,
            Callee::Assert(assertion) => {
                for condition in &assertion.that {
                    if !jq::is_proof(&condition.evaluate(input.clone(), self)?) {
                        let detail = match &assertion.message {
                            Some(message) => self.text(message, &input)?,
                            None => format!("`{}` does not hold", condition.source),
                        };
                        let mut problem =
                            Problem::new(ProblemKind::Validation, "An assertion failed")
                                .with_detail(&detail);
                        problem.findings.push(Finding::error(
                            &*condition.pointer,
                            format!("assertion failed: {detail}"),
                        ));
                        return Err(problem);
                    }
                }
                Ok((input, Directive::Continue))
            }
        }
    }

    fn evaluate(
        &self,
        task: &Task,
        call: &HostCall,
        input: &Val,
        timeout: Option<Duration>,
    ) -> Result<Call, Problem> {
        let variables =
            call.variables.iter().filter_map(|name| Some((name, jq::member(input, name)?)));
        let secrets = call
            .secrets
            .iter()
            .chain(&call.connections)
            .filter_map(|name| Some((name.clone(), self.run.secrets.get(name)?.clone())));
        Ok(Call {
            function: call.function.clone(),
            variables: variables
                .map(|(name, value)| Ok((name.clone(), jq::to_json(value)?)))
                .collect::<Result<_, Problem>>()?,
            subdomain: self.run.subdomain.borrow().clone(),
            arguments: call.arguments.to_json(input, self)?,
            computed: call.computed.clone(),
            secrets: secrets.collect(),
            key: self.key(),
            timeout,
            reference: task.reference.clone(),
        })
    }
}
