//! A table is read back as it was written, and no text makes the reader panic.

use std::io::Cursor;

use httptask_data::table::{self, Spool};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_is_read(cells in prop::collection::vec(["[aé0][a0,;\t\"\n ]{0,5}", "([aé][a0,;\t\"\n ]{0,5})?"], 1..6)) {
        let rows: Vec<Value> = cells.iter().map(|[one, two]| json!({ "one": one, "two": two })).collect();
        let (mut spool, mut written) = (Spool::new(Cursor::new(Vec::new())), Vec::new());
        rows.iter().try_for_each(|row| spool.push(row)).unwrap();
        spool.finish(&mut written).unwrap();
        prop_assert_eq!(table::parse(str::from_utf8(&written).unwrap(), false).unwrap().rows, rows);
    }

    #[test]
    fn any_text_gives_a_table_or_a_mend(text in "([aé1@,;\t\"\n ]|sep=|\u{feff}){0,24}") {
        prop_assert!(table::parse(&text, false).err().is_none_or(|finding| finding.mend.is_some()));
    }
}
