//! TLS and proxies, against a server with an authority of its own.

use std::io::Write;
use std::net::TcpStream;
use std::sync::{Arc, mpsc};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use crate::gate::{free_port, read_request, serve};
use crate::project::Project;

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
    let config = rustls::ServerConfig::builder_with_provider(
        rustls::crypto::aws_lc_rs::default_provider().into(),
    )
    .with_safe_default_protocol_versions()
    .unwrap();
    let config = Arc::new(
        config
            .with_no_client_auth()
            .with_single_cert(vec![certificate.der().clone()], key.into())
            .unwrap(),
    );
    let port = serve(move |stream| {
        let mut stream =
            rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).ok()?, stream);
        read_request(&mut stream)?;
        stream.write_all(b"HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: 25\r\n\r\n{\"access_token\":\"secure\"}").ok()
    });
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
