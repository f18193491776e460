//! A last line by which a file shows that ganglab wrote it and that nobody has edited it since.

use sha2::{Digest, Sha256};

const MARK: &str = "Written by ganglab, checksum ";

/// The content with such a line, between the marks of a comment.
pub fn with_checksum(mut content: Vec<u8>, [open, close]: [&str; 2]) -> Vec<u8> {
    content.extend((!content.ends_with(b"\n")).then_some(b'\n'));
    let line = format!("{open} {MARK}{:016x}{close}\n", fingerprint(&[&content]));
    [content, line.into()].concat()
}

pub fn has_its_checksum(content: &[u8]) -> bool {
    let body = content
        .strip_suffix(b"\n")
        .and_then(|text| text.iter().rposition(|&byte| byte == b'\n'))
        .map_or(0, |end| end + 1);
    let line = String::from_utf8_lossy(&content[body..]);
    let bare = line
        .trim_start_matches(['#', '%', '<', '!', '-'])
        .trim_end_matches(['\n', '>', '-', ' ']);
    bare == format!(" {MARK}{:016x}", fingerprint(&[&content[..body]]))
}

/// The first bytes of the SHA-256 of some parts.
pub fn fingerprint(parts: &[impl AsRef<[u8]>]) -> u64 {
    let hash = parts.iter().fold(Sha256::new(), |hash, part| {
        hash.chain_update((part.as_ref().len() as u64).to_le_bytes())
            .chain_update(part)
    });
    hash.finalize()[..8]
        .iter()
        .fold(0, |number, &byte| number << 8 | u64::from(byte))
}
