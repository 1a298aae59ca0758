//! Programs written against released versions. Each uses every documented item of its release, so
//! that a change which would break somebody's program breaks it. Add one for a new release, and
//! never edit one.

mod v0_1_0;
