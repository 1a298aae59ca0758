//! The plugin, the interpreter and the mock, as they were at 8bd809c.

mod interpreter;
mod mock;
mod plugin;

use std::fmt::Debug;

fn shareable<T: Debug + Send + Sync + Unpin + 'static>() {}

fn cloneable<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}

fn copyable<T: Copy>() {}

fn comparable<T: Eq>() {}

fn hashable<T: std::hash::Hash>() {}

fn sendable<F: Future + Send>(future: F) -> F {
    future
}
