//! The front of `--tls`: one port that takes plain HTTP, TLS and `CONNECT`, and hands all three to
//! wiremock on loopback. It connects to nothing else.

mod authority;

use std::convert::Infallible;
use std::error::Error;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{fs, io};

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;

use self::authority::DOMAIN;

/// The first byte of a TLS handshake.
const HANDSHAKE: u8 = 0x16;
const MAX_HEAD_BYTES: u64 = 16 << 10;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(100);

pub(crate) struct Front {
    listener: TcpListener,
    acceptor: TlsAcceptor,
    /// Where the authority's certificate is.
    pub(crate) certificate: PathBuf,
    pub(crate) address: SocketAddr,
}

impl Front {
    /// Listens, and writes `ca.pem` into `folder`.
    pub(crate) async fn open(address: SocketAddr, folder: &Path) -> Result<Self, Box<dyn Error>> {
        let listener = TcpListener::bind(address).await.map_err(|cause| {
            format!("cannot listen on {address}: {cause}; try another --port or --bind")
        })?;
        let (pem, config) = authority::create()?;
        let certificate = std::path::absolute(folder.join("ca.pem"))?;
        fs::create_dir_all(folder).and_then(|()| fs::write(&certificate, pem)).map_err(
            |cause| {
                format!(
                    "cannot write {}: {cause}; give --tls a folder that you may write to",
                    certificate.display()
                )
            },
        )?;
        Ok(Self { address: listener.local_addr()?, listener, acceptor: config.into(), certificate })
    }

    /// Serves for ever. `log` hears of each connection that is refused.
    pub(crate) async fn serve(
        &self,
        mock: SocketAddr,
        log: impl Fn(String) + Send + Sync + 'static,
    ) -> Infallible {
        let log = Arc::new(log);
        loop {
            let Ok((client, _)) = self.listener.accept().await else {
                // Out of file descriptors, most likely.
                tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
                continue;
            };
            let (acceptor, log) = (self.acceptor.clone(), Arc::clone(&log));
            tokio::spawn(async move {
                if let Err(Ending::Refused(line)) = greet(client, acceptor, mock).await {
                    log(line);
                }
            });
        }
    }
}

enum Ending {
    /// Holds a line for the log.
    Refused(String),
    Broken,
}

impl From<io::Error> for Ending {
    fn from(_: io::Error) -> Self {
        Self::Broken
    }
}

async fn greet(client: TcpStream, acceptor: TlsAcceptor, mock: SocketAddr) -> Result<(), Ending> {
    client.set_nodelay(true)?;
    let mut client = BufReader::new(client);
    // No other method that Zendesk takes begins so.
    if client.fill_buf().await?.starts_with(b"C") {
        open_tunnel(&mut client).await?;
    }
    if !client.fill_buf().await?.starts_with(&[HANDSHAKE]) {
        return Ok(relay(client, mock).await?);
    }

    let client = acceptor.accept(client).await.map_err(|cause| {
        Ending::Refused(format!(
            "- - 0 (TLS failed: {cause}; the client must trust ca.pem and call a host \
             below {DOMAIN})"
        ))
    })?;
    Ok(relay(client, mock).await?)
}

async fn open_tunnel(client: &mut BufReader<TcpStream>) -> Result<(), Ending> {
    let mut lines = (&mut *client).take(MAX_HEAD_BYTES).lines();
    let start = lines.next_line().await?.unwrap_or_default();
    while lines.next_line().await?.is_some_and(|header| !header.is_empty()) {}

    let target = start.strip_prefix("CONNECT ").and_then(|rest| rest.split(' ').next());
    let host = target
        .and_then(|target| target.rsplit_once(':'))
        .map(|(host, _port)| host.to_ascii_lowercase());
    let host = host.filter(|host| {
        host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_[]:".contains(&byte))
    });
    let subdomain = host.as_deref().and_then(|host| host.strip_suffix(DOMAIN)?.strip_suffix('.'));
    if subdomain.is_some_and(|name| !name.is_empty()) {
        return Ok(client.write_all(b"HTTP/1.1 200 Connection established\r\n\r\n").await?);
    }

    let reason = format!("the mock serves only *.{DOMAIN}, and forwards nothing");
    let refusal = format!(
        "HTTP/1.1 403 Forbidden\r\ncontent-length: {}\r\nconnection: close\r\n\r\n{reason}",
        reason.len()
    );
    client.write_all(refusal.as_bytes()).await?;
    Err(Ending::Refused(format!("CONNECT {} 403 ({reason})", host.as_deref().unwrap_or("-"))))
}

async fn relay(
    mut client: impl AsyncRead + AsyncWrite + Unpin,
    mock: SocketAddr,
) -> io::Result<()> {
    let mut mock = TcpStream::connect(mock).await?;
    mock.set_nodelay(true)?;
    tokio::io::copy_bidirectional(&mut client, &mut mock).await.map(drop)
}
