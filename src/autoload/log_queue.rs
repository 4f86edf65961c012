//! Records for a PSR-3 logger. They wait until the outermost load has ended, since a logger cannot use a class whose
//! parent is half loaded.

use crate::autoload::LogRecord;
use std::cell::RefCell;
use std::collections::VecDeque;

/// Past this, a record is not put off any longer.
const LONGEST: usize = 1024;

/// A fiber is any number that tells it from the other live ones.
pub struct LogQueue<Logger> {
    records: RefCell<VecDeque<(Logger, LogRecord)>>,
    /// The fiber of each load that is under way.
    loading: RefCell<Vec<usize>>,
    /// The fibers that are inside a logger.
    logging: RefCell<Vec<usize>>,
}

impl<Logger> Default for LogQueue<Logger> {
    fn default() -> Self {
        Self { records: RefCell::default(), loading: RefCell::default(), logging: RefCell::default() }
    }
}

fn within<R>(fibers: &RefCell<Vec<usize>>, fiber: usize, work: impl FnOnce() -> R) -> R {
    fibers.borrow_mut().push(fiber);
    let result = work();
    let mut fibers = fibers.borrow_mut();
    if let Some(index) = fibers.iter().rposition(|&other| other == fiber) {
        fibers.remove(index);
    }
    result
}

impl<Logger> LogQueue<Logger> {
    pub fn while_including<R>(&self, fiber: usize, include: impl FnOnce() -> R) -> R {
        within(&self.loading, fiber, include)
    }

    /// What a logger autoloads is not logged, or that would never end.
    pub fn add(&self, fiber: usize, logger: Logger, record: impl FnOnce() -> LogRecord) {
        if !self.logging.borrow().contains(&fiber) {
            let record = record();
            self.records.borrow_mut().push_back((logger, record));
        }
    }

    /// Hands the records to `log` if their time has come, until it returns false.
    pub fn deliver(&self, fiber: usize, mut log: impl FnMut(Logger, LogRecord) -> bool) {
        let must_wait = self.loading.borrow().contains(&fiber) && self.records.borrow().len() <= LONGEST;
        if !must_wait && !self.logging.borrow().contains(&fiber) {
            let next = || self.records.borrow_mut().pop_front();
            within(&self.logging, fiber, || std::iter::from_fn(next).all(|(logger, record)| log(logger, record)));
        }
    }

    pub fn clear(&self) {
        drop(self.records.take());
        self.loading.take();
        self.logging.take();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_wait_for_the_outermost_load_of_their_fiber_and_a_logger_makes_none() {
        let (log_queue, heard) = (LogQueue::default(), RefCell::new(String::new()));
        let add = |fiber, logger| log_queue.add(fiber, logger, || LogRecord::loaded(b"A", b"/A.php"));
        let deliver = |fiber| {
            log_queue.deliver(fiber, |logger, _| {
                heard.borrow_mut().push(logger);
                add(fiber, 'x');
                true
            });
            heard.borrow_mut().push('|');
        };
        log_queue.while_including(1, || {
            add(1, 'a');
            deliver(1);
        });
        add(1, 'b');
        deliver(1);
        assert_eq!(*heard.borrow(), "|ab|");
    }
}
