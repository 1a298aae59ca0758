//! Whom a client trusts, and what it presents.

use std::error::Error;
use std::sync::{Arc, OnceLock};

use httptask_data::{Problem, ProblemKind};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, CryptoProvider};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{
    AlertDescription, CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore,
    SignatureScheme,
};

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub(crate) reach: Trust,
    trusted: Vec<CertificateDer<'static>>,
    identity: Option<Arc<CertifiedKey>>,
}

/// Whom a client trusts besides the certificates that it was given.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(not(feature = "postgres"), expect(dead_code, reason = "libpq's modes"))]
pub(crate) enum Trust {
    #[default]
    System,
    OnlyOwn,
    /// That encrypts, and proves nothing about the server.
    Anyone,
}

#[derive(Debug)]
struct Verifier {
    reach: Trust,
    provider: Arc<CryptoProvider>,
    trusted: Vec<CertificateDer<'static>>,
    /// Reading the system's roots costs more than a short run, so it waits for the first handshake.
    platform: OnceLock<Result<rustls_platform_verifier::Verifier, rustls::Error>>,
}

impl Settings {
    pub(crate) fn trust(&mut self, pem: &[u8]) -> Result<(), Problem> {
        self.trusted.extend(certificates(pem)?);
        Ok(())
    }

    pub(crate) fn identify(&mut self, chain: &[u8], key: &[u8]) -> Result<(), Problem> {
        let chain = certificates(chain)?;
        let key = PrivateKeyDer::from_pem_slice(key).map_err(|_| {
            Problem::new(ProblemKind::Configuration, "No private key found").with_detail(
                "expected PEM with no passphrase, which starts with -----BEGIN PRIVATE KEY-----",
            )
        })?;

        let unusable = |detail: String| {
            Problem::new(ProblemKind::Configuration, "The client certificate cannot be used")
                .with_detail(detail)
        };
        let key = provider()
            .key_provider
            .load_private_key(key)
            .map_err(|error| unusable(error.to_string()))?;
        let identity = CertifiedKey::new(chain, key);
        // Any other error is about a certificate that only the server has to understand.
        if identity.keys_match() == Err(rustls::InconsistentKeys::KeyMismatch.into()) {
            return Err(unusable("the private key belongs to another certificate".to_owned()));
        }
        self.identity = Some(identity.into());
        Ok(())
    }

    pub(crate) fn config(&self) -> Result<ClientConfig, rustls::Error> {
        let provider = provider();
        let verifier = Verifier {
            reach: self.reach,
            provider: provider.clone(),
            trusted: self.trusted.clone(),
            platform: OnceLock::new(),
        };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let mut config = match &self.identity {
            Some(identity) => builder
                .with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity.clone()))),
            None => builder.with_no_client_auth(),
        };
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        Ok(config)
    }

    /// What to do about a handshake that failed with `error`.
    pub(super) fn hint(&self, error: &rustls::Error) -> Option<&'static str> {
        Some(match error {
            rustls::Error::InvalidCertificate(cause) if is_of_unknown_origin(cause) => {
                match self.trusted[..] {
                    [] => {
                        "If the server's certificate is self-signed, or has an authority \
                         of its own, trust that with --cacert FILE."
                    }
                    _ => {
                        "The file of --cacert holds neither the server's certificate nor \
                         its authority."
                    }
                }
            }
            rustls::Error::InvalidCertificate(CertificateError::Other(other))
                if other.0.downcast_ref() == Some(&webpki::Error::UnsupportedCertVersion) =>
            {
                "The server's certificate is of X.509 version 1, which cannot be \
                 checked. `openssl req -x509` makes one of version 3."
            }
            _ if !is_refusal(error) => return None,
            _ if self.identity.is_some() => {
                "The server refused the handshake, so nothing was sent. Check that it \
                 accepts the certificate of --cert."
            }
            _ => {
                "The server refused the handshake, so nothing was sent. If it wants a \
                 client certificate, give one with --cert and --key."
            }
        })
    }
}

impl Verifier {
    fn platform(&self) -> Result<&rustls_platform_verifier::Verifier, rustls::Error> {
        let make = || {
            rustls_platform_verifier::Verifier::new_with_extra_roots(
                self.trusted.clone(),
                self.provider.clone(),
            )
        };
        self.platform.get_or_init(make).as_ref().map_err(Clone::clone)
    }

    fn verify_by_own_roots(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        now: UnixTime,
    ) -> Result<(), rustls::Error> {
        let (parsed, mut roots) =
            (ParsedCertificate::try_from(certificate)?, RootCertStore::empty());
        roots.add_parsable_certificates(self.trusted.iter().cloned());
        let algorithms = self.provider.signature_verification_algorithms.all;
        verify_server_cert_signed_by_trust_anchor(&parsed, &roots, intermediates, now, algorithms)?;
        verify_name(certificate, &parsed, name)
    }

    /// Checks a certificate that the user has trusted itself. It needs no issuer, and may call
    /// itself an authority, as `openssl req -x509` makes it do. Its dates and name still count.
    fn verify_trusted(
        &self,
        certificate: &CertificateDer<'_>,
        name: &ServerName<'_>,
        now: UnixTime,
    ) -> Result<(), rustls::Error> {
        let parsed = ParsedCertificate::try_from(certificate)?;
        let algorithms = self.provider.signature_verification_algorithms.all;
        // The dates are looked at first, so these two errors come only if they hold.
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            &RootCertStore::empty(),
            &[],
            now,
            algorithms,
        ) {
            Err(rustls::Error::InvalidCertificate(cause)) if is_of_unknown_origin(&cause) => {}
            other => other?,
        }
        verify_name(certificate, &parsed, name)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let verified = match self.reach {
            Trust::Anyone => Ok(()),
            _ if self.trusted.contains(certificate) => self.verify_trusted(certificate, name, now),
            Trust::OnlyOwn => self.verify_by_own_roots(certificate, intermediates, name, now),
            Trust::System => {
                return self.platform()?.verify_server_cert(
                    certificate,
                    intermediates,
                    name,
                    ocsp,
                    now,
                );
            }
        };
        verified.map(|()| ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(
            message,
            certificate,
            signature,
            &self.provider.signature_verification_algorithms,
        )
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(
            message,
            certificate,
            signature,
            &self.provider.signature_verification_algorithms,
        )
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}

fn verify_name(
    certificate: &CertificateDer<'_>,
    parsed: &ParsedCertificate<'_>,
    name: &ServerName<'_>,
) -> Result<(), rustls::Error> {
    match verify_server_name(parsed, name) {
        // As in curl, the common name counts where there is no other.
        Err(rustls::Error::InvalidCertificate(CertificateError::NotValidForNameContext {
            presented,
            ..
        })) if presented.is_empty() && has_common_name(certificate, &name.to_str()) => Ok(()),
        other => other,
    }
}

/// The TLS error behind `error`, if there is one.
pub(crate) fn cause<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a rustls::Error> {
    // The `source` of an I/O error skips the error that it wraps.
    let inner = |error: &&'a (dyn Error + 'static)| match error.downcast_ref::<std::io::Error>() {
        Some(wrapper) => wrapper.get_ref().map(|inner| inner as &(dyn Error + 'static)),
        None => (*error).source(),
    };
    std::iter::successors(Some(error), inner).find_map(|error| error.downcast_ref())
}

/// Whether the server turned the handshake down. In TLS 1.3 the client learns that only after it
/// has sent its request, which the server then never reads (RFC 8446, section 4.4.2.4).
pub(super) fn is_refusal(error: &rustls::Error) -> bool {
    use AlertDescription::*;
    matches!(
        error,
        rustls::Error::AlertReceived(
            HandshakeFailure
                | CertificateRequired
                | BadCertificate
                | UnsupportedCertificate
                | CertificateRevoked
                | CertificateExpired
                | CertificateUnknown
                | UnknownCA
                | AccessDenied
                | DecryptError
        )
    )
}

fn is_of_unknown_origin(cause: &CertificateError) -> bool {
    match cause {
        CertificateError::UnknownIssuer | CertificateError::BadSignature => true,
        CertificateError::Other(other) => {
            matches!(other.0.downcast_ref(), Some(webpki::Error::CaUsedAsEndEntity))
        }
        _ => false,
    }
}

fn has_common_name(certificate: &CertificateDer<'_>, name: &str) -> bool {
    /// The attribute's id, 2.5.4.3, in DER. The kind of string, its length and its text follow.
    const COMMON_NAME: &[u8] = &[6, 3, 0x55, 4, 3];
    let is_the_name = |attribute: &[u8]| match attribute.strip_prefix(COMMON_NAME) {
        Some([_, length, text @ ..]) => {
            usize::from(*length) == text.len() && text.eq_ignore_ascii_case(name.as_bytes())
        }
        _ => false,
    };
    webpki::EndEntityCert::try_from(certificate).is_ok_and(|parsed| {
        parsed.subject().windows(COMMON_NAME.len() + 2 + name.len()).any(is_the_name)
    })
}

fn certificates(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, Problem> {
    let read: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem).collect();
    read.ok().filter(|certificates| !certificates.is_empty()).ok_or_else(|| {
        Problem::new(ProblemKind::Configuration, "No certificate found")
            .with_detail("expected PEM, which starts with -----BEGIN CERTIFICATE-----")
    })
}

/// The one that the program has installed, if it has.
fn provider() -> Arc<CryptoProvider> {
    CryptoProvider::get_default()
        .cloned()
        .unwrap_or_else(|| crypto::aws_lc_rs::default_provider().into())
}
