//! `{a,b}` in a pattern, multiplied out.

use bstr::ByteSlice;

const MOST_ALTERNATIVES: usize = 1024;
const MOST_GROUPS: usize = 64;

pub fn alternatives(pattern: &[u8]) -> Result<Vec<Vec<u8>>, &'static str> {
    if pattern.iter().filter(|&&byte| byte == b'{').count() > MOST_GROUPS {
        return Err("it has more than 64 pairs of braces");
    }
    let (mut done, mut pending) = (Vec::new(), vec![pattern.to_vec()]);
    while let Some(pattern) = pending.pop() {
        let Some(close) = pattern.find_byte(b'}') else {
            if pattern.contains(&b'{') {
                return Err("a \"{\" is not closed; write a literal one as %7B");
            }
            done.push(pattern);
            continue;
        };
        let open = pattern.find_byte(b'{').filter(|&open| open < close);
        let open = open.ok_or("a \"}\" closes nothing; write a literal one as %7D")?;
        let (choices, end) =
            choices(&pattern[open + 1..]).ok_or("a \"{\" is not closed; write a literal one as %7B")?;
        pending.extend(choices.iter().map(|choice| [&pattern[..open], choice, &pattern[open + end + 2..]].concat()));
        if done.len() + pending.len() > MOST_ALTERNATIVES {
            return Err("its braces give more than 1024 alternatives");
        }
    }
    Ok(done)
}

/// The choices up to the brace that closes the group, and that brace's offset.
fn choices(group: &[u8]) -> Option<(Vec<&[u8]>, usize)> {
    let (mut choices, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (at, byte) in group.iter().enumerate() {
        match (byte, depth) {
            (b'{', _) => depth += 1,
            (b'}', 1..) => depth -= 1,
            (b',' | b'}', 0) => {
                choices.push(&group[std::mem::replace(&mut start, at + 1)..at]);
                if *byte == b'}' {
                    return Some((choices, at));
                }
            }
            _ => {}
        }
    }
    None
}
