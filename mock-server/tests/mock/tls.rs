//! `--tls` and `exec`. Programs that name Zendesk's hosts run in tests/interop.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use crate::running::{BINARY, Mock};

/// Asks who the caller is, over TLS that trusts only the authority in `folder`.
fn get_securely(socket: TcpStream, folder: &Path, host: &'static str) -> std::io::Result<String> {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(folder.join("ca.pem")).unwrap()).unwrap();
    let config = ClientConfig::builder_with_provider(Arc::new(
        rustls::crypto::aws_lc_rs::default_provider(),
    ));
    let config = config
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_root_certificates(roots)
        .with_no_client_auth();
    let mut stream = StreamOwned::new(
        ClientConnection::new(Arc::new(config), host.try_into().unwrap()).unwrap(),
        socket,
    );

    write!(
        stream,
        "GET /api/v2/help_center/en-us/articles HTTP/1.1\r\nhost: \
         {host}\r\nconnection: close\r\n\r\n"
    )?;
    let mut answer = String::new();
    stream.read_to_string(&mut answer).map(|_| answer)
}

#[test]
fn one_port_takes_http_tls_and_connect_for_zendesk_alone() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("new");
    let mock = Mock::with_flags(&["--tls", folder.to_str().unwrap()]);
    assert_eq!(mock.get("/__mock/health").status, 200);
    assert_eq!(folder.read_dir().unwrap().count(), 1);
    assert!(!std::fs::read_to_string(folder.join("ca.pem")).unwrap().contains("KEY"));

    let mut tunnel = mock.connect().unwrap();
    tunnel
        .write_all(b"CONNECT acme.zendesk.com:443 HTTP/1.1\r\nhost: acme.zendesk.com\r\n\r\n")
        .unwrap();
    let mut established = [0; "HTTP/1.1 200 Connection established\r\n\r\n".len()];
    tunnel.read_exact(&mut established).unwrap();
    for socket in [tunnel, mock.connect().unwrap()] {
        let answer = get_securely(socket, &folder, "acme.zendesk.com").unwrap();
        assert!(answer.contains(r#""url":"https://acme.zendesk.com/api/v2/"#), "{answer}");
    }
    assert!(get_securely(mock.connect().unwrap(), &folder, "other.example").is_err());

    let other = Mock::start();
    for target in
        [other.uri.trim_start_matches("http://"), "zendesk.com.example:443", "notzendesk.com:443"]
    {
        let answer = mock.send_raw(format!("CONNECT {target} HTTP/1.1\r\n\r\n").as_bytes());
        assert!(answer.starts_with("HTTP/1.1 403"), "{answer}");
    }
}

fn exec(script: &str) -> Command {
    let mut command = Command::new(BINARY);
    command
        .args(["exec", "--quiet", "--", "sh", "-c", script])
        .env("NO_PROXY", "*")
        .stdin(Stdio::null());
    command
}

#[test]
fn exec_gives_the_command_its_environment_and_its_output_and_leaves_no_file() {
    let script = r#"test "$HTTPS_PROXY" = "$ZENDESK_MOCK_URL" && test "$NO_PROXY" != '*' &&
        grep -q CERTIFICATE "$REQUESTS_CA_BUNDLE" && printf %s "$SSL_CERT_FILE"; exit 7"#;
    let output = exec(script).output().unwrap();
    let certificate = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(7));
    assert!(
        certificate.starts_with('/')
            && certificate.ends_with("/ca.pem")
            && !Path::new(&certificate).exists()
    );
}

#[test]
fn exec_ends_as_a_shell_would_and_passes_a_signal_on() {
    assert_eq!(exec("kill -s KILL $$").status().unwrap().code(), Some(137));
    let missing = Command::new(BINARY).args(["exec", "--", "no-such-program"]).output().unwrap();
    assert_eq!(missing.status.code(), Some(127));

    let mut running = exec("echo ready; exec sleep 60").stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(running.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill {}", running.id())]).status().unwrap();
    assert_eq!(running.wait().unwrap().code(), Some(143));
}
