//! A connection string as libpq reads it: a URL or `keyword=value` pairs, and the `PG*` variables
//! for what that leaves out. No message quotes it, since it may hold a password.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;

use crate::connection::store::Outcome;

/// The keywords that are obeyed, each with its variable.
const KEYWORDS: [(&str, &str); 23] = [
    ("application_name", "PGAPPNAME"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("dbname", "PGDATABASE"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("keepalives", ""),
    ("keepalives_count", ""),
    ("keepalives_idle", ""),
    ("keepalives_interval", ""),
    ("keepalives_retries", ""),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS"),
    ("options", "PGOPTIONS"),
    ("password", "PGPASSWORD"),
    ("port", "PGPORT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("tcp_user_timeout", ""),
    ("user", "PGUSER"),
];

/// How libpq's other variables begin.
const OTHER_VARIABLES: [&str; 12] = [
    "PGCLIENTENCODING",
    "PGDATESTYLE",
    "PGGEQO",
    "PGGSS",
    "PGKRB",
    "PGM",
    "PGPASSFILE",
    "PGREQUIRE",
    "PGSERVICE",
    "PGSSL",
    "PGSYSCONFDIR",
    "PGTZ",
];

#[derive(Debug, Default, PartialEq)]
pub(super) struct Parameters(BTreeMap<&'static str, String>);

impl Parameters {
    pub(super) fn parse(text: &str) -> Outcome<Self> {
        let (text, mut parameters) = (text.trim(), Self::default());
        match ["postgres://", "postgresql://"].iter().find_map(|scheme| text.strip_prefix(scheme)) {
            Some(rest) => parameters.read_url(rest)?,
            None => parameters.read_pairs(text)?,
        }
        Ok(parameters)
    }

    /// Fills in what is missing, and gives the names of libpq's variables that are not obeyed.
    pub(super) fn complete(
        &mut self,
        environment: impl Iterator<Item = (String, String)>,
    ) -> Vec<String> {
        let mut unheeded = Vec::new();
        for (name, value) in environment.filter(|(_, value)| !value.is_empty()) {
            match KEYWORDS.iter().find(|(_, variable)| *variable == name) {
                Some((keyword, _)) => drop(self.0.entry(keyword).or_insert(value)),
                None if OTHER_VARIABLES.iter().any(|start| name.starts_with(start)) => {
                    unheeded.push(name)
                }
                None => {}
            }
        }
        unheeded
    }

    pub(super) fn take(&mut self, keyword: &str) -> Option<String> {
        self.0.remove(keyword).filter(|value| !value.is_empty())
    }

    /// Those that have not been taken, as `keyword='value'`.
    pub(super) fn rest(&self) -> String {
        let given = self.0.iter().filter(|(_, value)| !value.is_empty());
        given
            .map(|(keyword, value)| {
                format!("{keyword}='{}' ", value.replace('\\', "\\\\").replace('\'', "\\'"))
            })
            .collect()
    }

    fn set(&mut self, keyword: &str, value: String) -> Outcome<()> {
        let known = KEYWORDS.iter().map(|(known, _)| *known).find(|known| *known == keyword);
        let known = known.ok_or_else(|| {
            let taken: Vec<_> = KEYWORDS.iter().map(|(known, _)| *known).collect();
            // What stands before a `=` may be the end of a password that lacks its quotes.
            format!("one of its parameters is none of {}", taken.join(", "))
        })?;
        self.0.insert(known, value);
        Ok(())
    }

    /// `[user[:password]@][host][:port][,...][/dbname][?keyword=value&...]`
    fn read_url(&mut self, url: &str) -> Outcome<()> {
        let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let (place, query) = url.split_once('?').unwrap_or((url, ""));
        let (authority, database) = place.split_once('/').unwrap_or((place, ""));
        if database.contains('=') {
            return Err("its parameters must follow a `?`".to_owned());
        }
        // What was taken for the host and the database may be the user and the password.
        if database.contains('@') || query.split('=').next().is_some_and(|name| name.contains('@'))
        {
            return Err(
                "a `/`, `?` or `@` in its password or database must be percent-encoded".to_owned()
            );
        }
        let (login, servers) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) = servers
            .split(',')
            .map(|server| match server.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
                Some((address, port)) => (address, port.trim_start_matches(':')),
                None => server.split_once(':').unwrap_or((server, "")),
            })
            .unzip();

        let (hosts, ports) = (hosts.join(","), ports.join(","));
        let parts = [
            ("user", user),
            ("password", password),
            ("host", &hosts),
            ("port", &ports),
            ("dbname", database),
        ];
        for (keyword, value) in parts.into_iter().filter(|(_, value)| !value.is_empty()) {
            self.set(keyword, decode(value))?;
        }
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=').ok_or("a parameter after its `?` has no `=`")? {
                ("ssl", "true") => self.set("sslmode", "require".to_owned())?,
                (keyword, value) => self.set(&decode(keyword), decode(value))?,
            }
        }
        Ok(())
    }

    fn read_pairs(&mut self, mut text: &str) -> Outcome<()> {
        while !text.is_empty() {
            let (keyword, rest) = text
                .split_once('=')
                .ok_or("it is neither a postgres:// URL nor `keyword=value` pairs")?;
            let mut rest = rest.trim_start().chars();
            let is_quoted = rest.as_str().starts_with('\'') && rest.next().is_some();
            let mut value = String::new();
            loop {
                match rest.next() {
                    None if is_quoted => return Err("a quote in it is not closed".to_owned()),
                    Some('\'') if is_quoted => break,
                    Some('\\') => value.extend(rest.next()),
                    Some(c) if is_quoted || !c.is_whitespace() => value.push(c),
                    _ => break,
                }
            }
            self.set(keyword.trim(), value)?;
            text = rest.as_str().trim_start();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_password_that_is_not_encoded_is_not_taken_for_a_database() {
        for password in ["/rest", "12/rest", "12?rest"] {
            let cause = Parameters::parse(&format!("postgres://me:{password}@host/db?ssl=true"))
                .unwrap_err();
            assert!(cause.contains("percent-encoded") && !cause.contains("rest"), "{cause}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn both_forms_give_any_password_back(password in "(['\\\\ =@:/?&]|\\PC){1,12}") {
            let url = format!("postgres://me:{}@a:1,[::1]/db", utf8_percent_encode(&password, NON_ALPHANUMERIC));
            let mut parameters = Parameters::parse(&url).unwrap();
            prop_assert_eq!(&Parameters::parse(&parameters.rest()).unwrap(), &parameters);
            let taken = ["password", "host", "port"].map(|keyword| parameters.take(keyword).unwrap());
            prop_assert_eq!(taken, [password, "a,::1".to_owned(), "1,".to_owned()]);
        }
    }
}
