//! Judging a response that PHP's http stream has read.

use bstr::ByteSlice;
use std::io;

/// The body, if it is all of a file. `headers` are those of each response in a chain of redirects; other streams
/// have none. A body that has reached `limit` was cut on purpose.
pub fn whole_body(headers: &[Vec<u8>], body: Vec<u8>, limit: usize) -> io::Result<Vec<u8>> {
    let Some(last) = headers.iter().rposition(|line| line.starts_with(b"HTTP/")) else { return Ok(body) };
    let answered = format!("the server answered {}", crate::error::shown(&headers[last]));
    let number = |text: &[u8]| text.trim_ascii().to_str().ok()?.parse::<usize>().ok();
    let promised = headers[last..]
        .iter()
        .filter_map(|line| line.split_once_str(b":"))
        .find_map(|(name, value)| name.eq_ignore_ascii_case(b"content-length").then(|| number(value)).flatten());
    match headers[last].split_str(b" ").nth(1).and_then(number) {
        Some(200..300) if promised.is_some_and(|length| body.len() < length.min(limit)) => {
            Err(io::Error::other("the response ended early"))
        }
        Some(200..300) => Ok(body),
        // Servers commonly forbid dot files, whether or not there is one.
        Some(403 | 404 | 410) => Err(io::Error::new(io::ErrorKind::NotFound, answered)),
        _ => Err(io::Error::other(answered)),
    }
}
