//! Dates in UTC, as seconds since 1970 or as jq's list:
//! `[year, month from 0, day, hour, minute, second, day of the week, day of the year from 0]`.

use std::time::SystemTime;

use jaq_core::native::Fun;
use jaq_json::Val;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::TimeZone;

use super::native::{VALUE, as_list, as_number, as_text, native, of_input, with_argument};
use crate::jq::evaluation::Bounded;
use crate::jq::json::{mismatch, quote};
use crate::jq::number;

pub(super) fn natives() -> Vec<Fun<Bounded>> {
    vec![
        native("now", &[], |call| {
            let elapsed = call.0.data().now.duration_since(SystemTime::UNIX_EPOCH);
            of_input(call, |_| Ok(seconds(elapsed.unwrap_or_default().as_secs_f64())))
        }),
        native("gmtime", &[], |call| of_input(call, gmtime)),
        native("mktime", &[], |call| of_input(call, mktime)),
        native("strftime", &[VALUE], |call| with_argument(call, strftime)),
        native("strptime", &[VALUE], |call| with_argument(call, strptime)),
    ]
}

fn gmtime(time: Val) -> Result<Val, String> {
    let exact = as_number(&time)?;
    Ok(to_list(from_seconds(exact)?, exact - exact.floor()))
}

fn mktime(list: Val) -> Result<Val, String> {
    Ok(seconds(to_seconds(fields(&list)?).ok_or(OUT_OF_RANGE)? as f64))
}

fn strftime(time: Val, format: Val) -> Result<Val, String> {
    let time = match &time {
        Val::Arr(_) => from_fields(fields(&time)?)
            .ok_or("there is no such date; `mktime` carries over a field that is out of range")?,
        other => from_seconds(as_number(other)?)?,
    };

    let zoned = time.to_zoned(TimeZone::UTC).map_err(|_| OUT_OF_RANGE)?;
    BrokenDownTime::from(&zoned)
        .to_string_with_config(&Config::new().custom(PosixCustom::new()), as_text(&format)?)
        .map(Val::from)
        .map_err(|error| error.to_string())
}

/// As in jq, an offset is read but not applied.
fn strptime(text: Val, format: Val) -> Result<Val, String> {
    // C takes all these for a zone, where jiff has a directive for each, or none.
    const ZONES: [(&str, &str); 5] =
        [("%z", "%:z"), ("%z", "Z"), ("%Z", "UTC"), ("%Z", "GMT"), ("%Z", "Z")];
    let (input, format) = (as_text(&text)?, as_text(&format)?);
    let unfit = |error| format!("cannot read {} as a date: {error}", quote(&text));

    let parsed = BrokenDownTime::parse(format, input).or_else(|error| {
        let mut formats = ZONES.iter().map(|(zone, spelling)| format.replace(zone, spelling));
        formats.find_map(|format| BrokenDownTime::parse(format, input).ok()).ok_or(error)
    });
    let parsed = parsed.map_err(unfit)?;

    let time = match parsed.timestamp() {
        Some(timestamp) => TimeZone::UTC.to_datetime(timestamp),
        None => parsed.to_datetime().map_err(unfit)?,
    };
    Ok(to_list(time, f64::from(time.subsec_nanosecond()) / 1e9))
}

const OUT_OF_RANGE: &str = "the date is past the year 9999, or before -9999; times are in seconds";

fn seconds(count: f64) -> Val {
    Val::Num(number::from_float(count))
}

fn from_seconds(count: f64) -> Result<DateTime, String> {
    let timestamp = Timestamp::from_second(count as i64).ok().filter(|_| !count.is_nan());
    Ok(TimeZone::UTC.to_datetime(timestamp.ok_or(OUT_OF_RANGE)?))
}

fn to_list(time: DateTime, fraction: f64) -> Val {
    let fields = [
        time.year().into(),
        (time.month() - 1).into(),
        time.day().into(),
        time.hour().into(),
        time.minute().into(),
        f64::from(time.second()) + fraction,
        time.weekday().to_sunday_zero_offset().into(),
        (time.day_of_year() - 1).into(),
    ];
    fields.into_iter().map(seconds).collect()
}

/// From the year to the second. The other two follow from them.
fn fields(list: &Val) -> Result<[i64; 6], String> {
    let given = as_list(list)?
        .first_chunk::<6>()
        .ok_or_else(|| mismatch(list, "a date: it is too short"))?;

    let mut fields = [0; 6];
    for (field, value) in fields.iter_mut().zip(given) {
        *field = i64::from(as_number(value)? as i32);
    }
    Ok(fields)
}

fn from_fields([year, month, day, hour, minute, second]: [i64; 6]) -> Option<DateTime> {
    let small = |field: i64| i8::try_from(field).ok();
    let (year, month, day) = (year.try_into().ok()?, small(month + 1)?, small(day)?);
    DateTime::new(year, month, day, small(hour)?, small(minute)?, small(second)?, 0).ok()
}

/// A field that is out of range carries over, so that `.[2] += 30 | mktime` is 30 days later.
fn to_seconds([year, month, day, hour, minute, second]: [i64; 6]) -> Option<i64> {
    let first = from_fields([year + month.div_euclid(12), month.rem_euclid(12), 1, 0, 0, 0])?;
    let first = TimeZone::UTC.to_timestamp(first).ok()?.as_second();
    Some(first + (((day - 1) * 24 + hour) * 60 + minute) * 60 + second)
}
