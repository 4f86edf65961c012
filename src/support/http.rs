//! Judging a response that PHP's http stream has read.

use bstr::ByteSlice;
use std::io;

/// The body, if it is all of a file. `headers` are those of each response in a chain of redirects; other streams
/// have none. A body that has reached `limit` was cut on purpose.
pub fn whole_body(headers: &[Vec<u8>], body: Vec<u8>, limit: usize) -> io::Result<Vec<u8>> {
    let Some(last) = headers.iter().rposition(|line| line.starts_with(b"HTTP/")) else { return Ok(body) };
    let answered = format!("the server answered {}", crate::support::error::shown(&headers[last]));
    let number = |text: &[u8]| text.trim_ascii().to_str().ok()?.parse::<usize>().ok();
    let promised = headers[last..]
        .iter()
        .filter_map(|line| line.split_once_str(b":"))
        .filter(|(name, _)| name.eq_ignore_ascii_case(b"content-length"))
        .find_map(|(_, value)| number(value));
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

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(headers: &[&str], limit: usize) -> Result<Vec<u8>, io::ErrorKind> {
        let headers: Vec<_> = headers.iter().map(|line| line.as_bytes().to_vec()).collect();
        whole_body(&headers, b"body".into(), limit).map_err(|error| error.kind())
    }

    #[test]
    fn the_last_response_decides() {
        assert_eq!(judge(&["HTTP/1.1 302 Found", "Content-Length: 9", "HTTP/1.1 200 OK"], 99).unwrap(), b"body");
        assert_eq!(judge(&["HTTP/1.1 302 Found", "HTTP/1.1 403 Forbidden"], 99), Err(io::ErrorKind::NotFound));
        assert_eq!(judge(&["HTTP/1.1 500 Oops"], 99), Err(io::ErrorKind::Other));
    }

    #[test]
    fn a_short_body_is_an_error_unless_we_cut_it() {
        let headers = ["HTTP/1.1 200 OK", "content-length: 9"];
        assert_eq!([99, 4].map(|limit| judge(&headers, limit).is_ok()), [false, true]);
    }
}
