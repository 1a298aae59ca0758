use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD, Engine};
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead, KeyInit, Payload};
use httptask_data::{Problem, ProblemKind};
use sha2::{Digest, Sha256};

const NONCE_BYTES: usize = 24;

/// The key that encrypts a [`Store`](crate::Store), with XChaCha20-Poly1305.
#[derive(Clone)]
pub struct Key {
    cipher: XChaCha20Poly1305,
    id: String,
}

impl Key {
    /// Reads 32 bytes in base64.
    ///
    /// # Errors
    ///
    /// `text` is anything else.
    pub fn from_base64(text: &str) -> Result<Self, Problem> {
        let standard = text.trim().trim_end_matches('=').replace('-', "+").replace('_', "/");
        let bytes: [u8; 32] = BASE64_STANDARD_NO_PAD
            .decode(standard)
            .ok()
            .and_then(|bytes| bytes.try_into().ok())
            .ok_or_else(|| {
                Problem::new(ProblemKind::Configuration, "HTTPTASK_KEY is not a key")
                    .with_detail("it must be 32 bytes in base64")
                    .with_hint("`openssl rand -base64 32` makes one.")
            })?;
        let id = BASE64_STANDARD.encode(
            &Sha256::new().chain_update("httptask key id").chain_update(bytes).finalize()[..6],
        );
        Ok(Self { cipher: XChaCha20Poly1305::new(&bytes.into()), id })
    }

    /// Tells keys apart, so that a wrong key is not taken for damage. It gives nothing away.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Encrypts `message` so that it opens only for the same `purpose`.
    pub fn seal(&self, message: &[u8], purpose: &str) -> Vec<u8> {
        let mut nonce = [0; NONCE_BYTES];
        getrandom::fill(&mut nonce).expect("the system gives random numbers");
        let sealed = self
            .cipher
            .encrypt(&nonce.into(), Payload { msg: message, aad: purpose.as_bytes() })
            .expect("the message is under 256 GiB");
        [&nonce, sealed.as_slice()].concat()
    }

    /// Decrypts what was [sealed](Self::seal) with this key for this `purpose`, and nothing else.
    pub fn open(&self, sealed: &[u8], purpose: &str) -> Option<Vec<u8>> {
        let (nonce, message) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        self.cipher
            .decrypt(&(*nonce).into(), Payload { msg: message, aad: purpose.as_bytes() })
            .ok()
    }
}

impl std::fmt::Debug for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Key").field("id", &self.id).finish_non_exhaustive()
    }
}
