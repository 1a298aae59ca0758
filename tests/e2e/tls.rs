//! TLS and proxies, against a server with an authority of its own.

use std::io::Write;
use std::net::TcpStream;
use std::sync::{Arc, mpsc};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::crypto::aws_lc_rs::default_provider;
use rustls::pki_types::CertificateDer;
use rustls::server::WebPkiClientVerifier;
use rustls::server::danger::ClientCertVerifier;

use crate::gate::{free_port, read_request, serve};
use crate::project::{Project, Ran};

/// The port of a server that answers every request with a token.
fn server(
    certificate: &CertificateDer<'static>,
    key: KeyPair,
    clients: Arc<dyn ClientCertVerifier>,
) -> u16 {
    let config = rustls::ServerConfig::builder_with_provider(default_provider().into())
        .with_safe_default_protocol_versions()
        .unwrap();
    let config = Arc::new(
        config
            .with_client_cert_verifier(clients)
            .with_single_cert(vec![certificate.clone()], key.into())
            .unwrap(),
    );
    serve(move |stream| {
        let mut stream =
            rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).ok()?, stream);
        if read_request(&mut stream).is_none() {
            // Closing with a request unread would reset the connection, and the alert could be lost.
            return std::io::copy(&mut stream.sock, &mut std::io::sink()).ok().map(drop);
        }
        stream.write_all(b"HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: 25\r\n\r\n{\"access_token\":\"secure\"}").ok()
    })
}

/// A certificate for `names` that is its own issuer.
fn self_signed(
    names: &[&str],
    change: impl FnOnce(&mut CertificateParams),
) -> (rcgen::Certificate, KeyPair) {
    let mut parameters =
        CertificateParams::new(names.iter().map(|name| (*name).to_owned()).collect::<Vec<_>>())
            .unwrap();
    change(&mut parameters);
    let key = KeyPair::generate().unwrap();
    (parameters.self_signed(&key).unwrap(), key)
}

fn post(project: &Project, port: u16, options: &str) -> Ran {
    let task = format!(
        "{{ call: http, with: {{ method: post, endpoint: 'https://localhost:{port}/' }} }}"
    );
    project.file("t.yaml", task).run(&format!("run t.yaml {options}"))
}

/// A project with `ca.pem`, and the port of a server that answers every request with a token.
fn project_and_server() -> (Project, u16) {
    let mut parameters = CertificateParams::default();
    parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    parameters.distinguished_name.push(DnType::CommonName, "test authority");
    let authority = CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let certificate =
        CertificateParams::new(["localhost".to_owned(), "acme.zendesk.com".to_owned()])
            .unwrap()
            .signed_by(&key, &authority)
            .unwrap();
    let port = server(certificate.der(), key, WebPkiClientVerifier::no_client_auth());
    let project = Project::with_examples().env("HTTPTASK_SECRET_CLIENT_SECRET", "demo-secret");
    project.file("ca.pem", authority.pem());
    (project, port)
}

const RUN: &str = "run workflows/client-credentials.yaml -i subdomain=acme --reveal";

#[test]
fn only_a_trusted_certificate_for_the_right_name_is_accepted() {
    let (project, port) = project_and_server();
    project
        .run(&format!("{RUN} --map *.zendesk.com=https://localhost:{port} --cacert ca.pem"))
        .exits(0)
        .says("secure");
    project
        .run(&format!("{RUN} --map *.zendesk.com=https://localhost:{port}"))
        .exits(1)
        .says("--cacert");
    project
        .run(&format!("{RUN} --map *.zendesk.com=https://127.0.0.1:{port} --cacert ca.pem"))
        .exits(1)
        .says("certificate");
    project
        .run(&format!("{RUN} --mock --cacert workflows/pkce.yaml"))
        .exits(2)
        .says("No certificate found");
}

#[test]
fn https_proxy_is_used_unless_no_proxy_says_otherwise() {
    let (project, port) = project_and_server();
    let (log, tunnels) = mpsc::channel();
    let proxy = serve(move |mut client| {
        log.send(read_request(&mut client)?.0).ok()?;
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").ok()?;
        let mut server = TcpStream::connect(("127.0.0.1", port)).ok()?;
        let (mut from_client, mut to_server) = (client.try_clone().ok()?, server.try_clone().ok()?);
        std::thread::spawn(move || std::io::copy(&mut from_client, &mut to_server));
        std::io::copy(&mut server, &mut client).ok().map(drop)
    });
    let project = project.env("HTTPS_PROXY", &format!("http://127.0.0.1:{proxy}"));
    let command = project
        .file(
            "t.yaml",
            format!(
                "{{ call: http, with: {{ method: get, endpoint: 'https://localhost:{port}/' }} }}"
            ),
        )
        .run("run t.yaml --cacert ca.pem");
    command.exits(0);
    assert!(tunnels.try_recv().unwrap().starts_with(&format!("CONNECT localhost:{port} ")));
    project.env("NO_PROXY", "localhost").run("run t.yaml --cacert ca.pem").exits(0);
    assert!(tunnels.try_recv().is_err());
}

#[test]
fn the_mock_is_never_reached_through_a_proxy() {
    Project::with_examples()
        .env("ALL_PROXY", &format!("http://127.0.0.1:{}", free_port()))
        .run(&format!("{RUN} --mock"))
        .exits(0);
}

#[test]
fn a_self_signed_certificate_is_trusted_for_its_own_name_and_dates() {
    for (names, common_name, year, complaint) in [
        (&["localhost"][..], "a server", 4000, None),
        (&[], "localhost", 4000, None),
        (&["localhost"], "a server", 2001, Some("expired")),
        (&["other.example.com"], "localhost", 4000, Some("not valid for name")),
        (&[], "localhost.example.com", 4000, Some("not valid for name")),
    ] {
        let (certificate, key) = self_signed(names, |parameters| {
            parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            parameters.distinguished_name.push(DnType::CommonName, common_name);
            parameters.not_after = rcgen::date_time_ymd(year, 1, 1);
        });
        let (project, port) = (
            Project::new(),
            server(certificate.der(), key, WebPkiClientVerifier::no_client_auth()),
        );
        project
            .file("own.pem", certificate.pem())
            .file("other.pem", self_signed(names, |_| ()).0.pem());

        let ran = post(&project, port, "--cacert own.pem");
        ran.exits(complaint.is_some().into())
            .says(complaint.unwrap_or("access_token"))
            .never_says("--cacert");
        post(&project, port, "--cacert other.pem").exits(1);
    }
}

#[test]
fn a_client_certificate_is_presented_and_a_refused_handshake_took_no_effect() {
    let [(certificate, key), (client, client_key), (stranger, strangers_key)] =
        [(); 3].map(|()| self_signed(&["localhost"], |_| ()));
    let mut roots = rustls::RootCertStore::empty();
    roots.add(client.der().clone()).unwrap();
    let clients =
        WebPkiClientVerifier::builder_with_provider(roots.into(), default_provider().into());
    let port = server(certificate.der(), key, clients.build().unwrap());
    let project = Project::new();
    project
        .file("server.pem", certificate.pem())
        .file("client.pem", client.pem())
        .file("client.key", client_key.serialize_pem());
    project
        .file("both.pem", client_key.serialize_pem() + &client.pem())
        .file("stranger.pem", stranger.pem() + &strangers_key.serialize_pem());

    for (options, status, said) in [
        ("--cert client.pem --key client.key", 0, "access_token"),
        ("--cert both.pem", 0, "access_token"),
        ("", 1, "give one with --cert and --key"),
        ("--cert stranger.pem", 1, "accepts the certificate of --cert"),
        ("--cert client.pem", 2, "No private key found"),
        ("--cert client.pem --key stranger.pem", 2, "belongs to another certificate"),
    ] {
        post(&project, port, &format!("--cacert server.pem {options}"))
            .exits(status)
            .says(said)
            .never_says("taken effect");
    }
}
