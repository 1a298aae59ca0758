//! A deterministic interpreter for Open Workflow Specification 1.0 definitions.
