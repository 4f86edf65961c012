//! Telling a PSR-3 logger about loads, so that nothing it does can harm them.

use super::engine::{self, Exception, Held, PhpFileSystem, Script};
use super::loader::Loader;
use super::request::Request;
use crate::autoload::{Compiled, Note, Prepared};
use crate::path;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// Past this, a note is not put off any longer.
const LONGEST_BACKLOG: usize = 1024;

/// Notes wait until the outermost load has ended, since a logger cannot use a class whose parent is half loaded.
#[derive(Default)]
pub struct Backlog {
    notes: RefCell<VecDeque<(Held, Note)>>,
    /// The fiber of each load that is under way.
    loading: RefCell<Vec<usize>>,
    /// The fibers that are inside a logger. What it autoloads is not logged, or it would never end.
    logging: RefCell<Vec<usize>>,
}

fn within<R>(fibers: &RefCell<Vec<usize>>, work: impl FnOnce() -> R) -> R {
    let fiber = engine::active_fiber();
    fibers.borrow_mut().push(fiber);
    let result = work();
    let mut fibers = fibers.borrow_mut();
    if let Some(index) = fibers.iter().rposition(|&other| other == fiber) {
        fibers.remove(index);
    }
    result
}

fn is_within(fibers: &RefCell<Vec<usize>>) -> bool {
    fibers.borrow().contains(&engine::active_fiber())
}

/// The rest of [`Loader::load`], for a loader that has a logger.
#[cold]
pub fn finish_load(loader: Rc<Loader>, request: &Request, class: &[u8], prepared: Prepared<Script>) -> bool {
    let backlog = &request.backlog;
    let logger = loader.logger.borrow().clone().filter(|_| !is_within(&backlog.logging));
    let is_included = matches!(prepared, Prepared::Found(Compiled::Script(_)));
    let note = match prepared {
        Prepared::Found(Compiled::Script(script)) => {
            drop(loader);
            let file = script.file();
            within(&backlog.loading, || script.run());
            file.bytes().filter(|_| !engine::is_interrupted()).map(|file| after_including(class, file))
        }
        _ if logger.is_none() || engine::is_interrupted() => None,
        prepared => Some(after_failing(loader, request, class, &prepared)),
    };
    backlog.notes.borrow_mut().extend(logger.as_ref().zip(note).map(|(logger, note)| (logger.clone(), note)));
    if !is_within(&backlog.logging) && (!is_within(&backlog.loading) || backlog.notes.borrow().len() > LONGEST_BACKLOG)
    {
        within(&backlog.logging, || backlog.flush());
    }
    is_included
}

fn after_including(class: &[u8], file: &[u8]) -> Note {
    if engine::class_exists(class) {
        Note::loaded(class, file)
    } else {
        Note::not_declared(class, file, &engine::declared_in(file))
    }
}

fn after_failing(loader: Rc<Loader>, request: &Request, class: &[u8], prepared: &Prepared<Script>) -> Note {
    let tried = loader.explain(request, class);
    match (prepared, tried.iter().find(|tried| tried.1).map(|(winner, _)| path::canonical(&winner.path))) {
        (Prepared::Found(Compiled::AlreadyDeclared), Some(file)) => after_including(class, &file),
        (Prepared::Found(_), Some(file)) => Note::unreadable(class, &file),
        _ => Note::missed(&PhpFileSystem, class, &tried.into_iter().map(|tried| tried.0).collect::<Vec<_>>()),
    }
}

impl Backlog {
    /// While an exception is on its way the notes stay, for the next load to deliver.
    fn flush(&self) {
        while !engine::is_interrupted() {
            let Some((logger, note)) = self.notes.borrow_mut().pop_front() else { return };
            let context = [("class", Some(note.class)), ("file", note.file)];
            let context = Held::map(context.into_iter().filter(|(_, value)| value.is_some()));
            logger.call(c"log", &[note.level.into(), note.message.into(), context]);
            Exception::Throwable.catch();
        }
    }

    pub fn clear(&self) {
        drop(self.notes.take());
        self.loading.take();
        self.logging.take();
    }
}
