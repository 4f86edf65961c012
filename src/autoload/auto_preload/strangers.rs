//! Loaders that are written in PHP and are asked before a native one. Only running them shows what they would load.

use foldhash::HashSet;

const FIRST_PAUSE: u32 = 16;
const LONGEST_PAUSE: u32 = 4096;

/// For one entry script. A stranger that turns up after classes were preloaded may have wanted one of them. So
/// preloading pauses, in the hope of seeing the stranger at work, and pauses for longer each time that this fails.
#[derive(Default)]
pub struct Strangers {
    /// Those that have been met in a request before anything was preloaded.
    watched: HashSet<u64>,
    /// In requests.
    pause_left: u32,
    last_pause: u32,
}

impl Strangers {
    pub fn meet(&mut self, identities: &[u64], has_preloaded: bool) {
        if !has_preloaded {
            self.watched.extend(identities);
        } else if self.pause_left == 0 && !identities.iter().all(|identity| self.watched.contains(identity)) {
            self.last_pause = (2 * self.last_pause).clamp(FIRST_PAUSE, LONGEST_PAUSE);
            // The running request is not part of the pause.
            self.pause_left = self.last_pause + 1;
        }
    }

    pub fn ask_for_pause(&self) -> bool {
        self.pause_left > 0
    }

    pub fn end_request(&mut self) {
        self.pause_left = self.pause_left.saturating_sub(1);
    }

    pub fn weight(&self) -> usize {
        self.watched.capacity() * 10
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The number of requests that go without preloading after one that has met the stranger too late.
    fn pause_after(strangers: &mut Strangers, identity: u64) -> u32 {
        strangers.meet(&[identity], true);
        let mut requests = 0;
        strangers.end_request();
        while strangers.ask_for_pause() {
            requests += 1;
            strangers.end_request();
        }
        requests
    }

    #[test]
    fn the_pause_grows_until_the_stranger_has_been_watched() {
        let mut strangers = Strangers::default();
        assert_eq!([pause_after(&mut strangers, 1), pause_after(&mut strangers, 1)], [16, 32]);
        strangers.meet(&[1], false);
        assert_eq!(pause_after(&mut strangers, 1), 0);
    }
}
