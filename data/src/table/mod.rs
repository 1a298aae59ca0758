//! Tables: CSV and TSV as spreadsheets save them and open them.

mod read;
mod write;

pub use self::read::{Table, parse};
pub use self::write::{Spool, Writer, cell_at};
