//! A request for tests: loaders with real finders, on an in-memory tree.

use super::*;
use crate::autoload::{ClassName, Mapped, Mappings, Rules, Standard};
use crate::support::cache::{Cache, Key, Ttl};
use crate::support::fs::{FakeFileSystem, FileSystem, Kind};
use crate::support::path;
use crate::syntax::Outline;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

impl PathString for Vec<u8> {
    fn hash(_: &[u8]) -> u64 {
        0
    }

    fn hashed(path: Key) -> Self {
        path.bytes.to_vec()
    }

    fn bytes(&self) -> &[u8] {
        self
    }
}

pub fn name(class: &str) -> ClassName<'_> {
    ClassName::new(Key::new(class.as_bytes()))
}

#[derive(Default)]
pub struct FakeLoader {
    pub rules: RefCell<Rules>,
    pub finder: Finder,
    pub is_left_alone: Cell<bool>,
}

impl FakeLoader {
    fn entry(&self, class: ClassName) -> Mapped<Vec<u8>> {
        self.rules.borrow().mapped(class.bytes()).map(Vec::from)
    }
}

pub struct FakeRequest<'a> {
    pub fs: &'a FakeFileSystem,
    pub links: PinnedLinks,
    pub stack: RefCell<Vec<Rc<FakeLoader>>>,
    pub included: RefCell<Vec<(Vec<u8>, Vec<Declared>)>>,
    /// Each file that has run, and each miss that a logger would hear of.
    pub events: RefCell<Vec<String>>,
    is_unwinding: Cell<bool>,
}

impl<'a> FakeRequest<'a> {
    /// With one loader of Composer's for each list of directories, to which it maps the empty prefix.
    pub fn new(fs: &'a FakeFileSystem, loaders: &[&[&str]]) -> Self {
        let loader = |directories: &&[&str]| {
            let mut rules = Rules::default();
            rules.vendor_directory = Some(b"/vendor".into());
            rules.add(
                Standard::Psr4,
                Vec::new(),
                directories.iter().map(|&directory| directory.into()).collect(),
                false,
            );
            Rc::new(FakeLoader { rules: rules.into(), ..FakeLoader::default() })
        };
        let (stack, links) = (loaders.iter().map(loader).collect::<Vec<_>>().into(), PinnedLinks::default());
        Self { fs, links, stack, included: RefCell::default(), events: RefCell::default(), is_unwinding: false.into() }
    }

    pub fn loader(&self, position: usize) -> Rc<FakeLoader> {
        self.stack.borrow()[position].clone()
    }

    /// How the load ends, and its events.
    pub fn load(&self, class: &str) -> (End<()>, String) {
        let end = load(&FakeLoad { php: self, class: name(class), exists: self.class_exists(class.as_bytes()) }, 0);
        (end, self.events.take().join(" "))
    }

    pub fn find_file(&self, class: &str) -> Option<String> {
        let (loader, class) = (self.loader(0), name(class));
        let path = loader.finder.find_file(self, &*loader.rules.borrow(), class, loader.entry(class))?;
        String::from_utf8(path).ok()
    }

    /// Declares the classes in a file. The words `throw` and `unregister` in it do that.
    fn run(&self, real: Vec<u8>) {
        let source = String::from_utf8(self.fs.read(&real, usize::MAX).unwrap()).unwrap();
        let declared = Outline::of(format!("<?php {source}").as_bytes()).classes.into_iter().map(|class| Declared {
            name: class.name,
            is_function: false,
            is_top_level: !class.is_conditional,
            is_hoisted: false,
        });
        self.events.borrow_mut().push(String::from_utf8(real.clone()).unwrap());
        self.included.borrow_mut().push((real, declared.collect()));
        self.is_unwinding.set(source.contains("throw"));
        source.contains("unregister").then(|| self.stack.borrow_mut().remove(0));
    }
}

impl Php for FakeRequest<'_> {
    type Fs = FakeFileSystem;
    type Path = Vec<u8>;

    fn fs(&self) -> &FakeFileSystem {
        self.fs
    }

    fn cache(&self) -> &Cache {
        &self.fs.cache
    }

    fn is_cache_worthwhile(&self) -> bool {
        true
    }

    fn resets(&self) -> u64 {
        self.fs.cache.resets()
    }

    fn links(&self) -> &PinnedLinks {
        &self.links
    }

    fn ttl(&self) -> Ttl {
        Ttl::from_seconds(2).unwrap()
    }

    fn is_unwinding(&self) -> bool {
        self.is_unwinding.get()
    }

    fn class_exists(&self, name: &[u8]) -> bool {
        self.included.borrow().iter().flat_map(|file| &file.1).any(|declared| declared.name == name)
    }

    fn source_of(&self, file: RealPath) -> Option<Vec<u8>> {
        self.fs.read(file.0, usize::MAX).ok()
    }

    fn was_included(&self, file: RealPath) -> bool {
        self.included.borrow().iter().any(|included| included.0 == file.0)
    }

    fn declared_in(&self, file: RealPath) -> Vec<Declared> {
        self.included.borrow().iter().filter(|included| included.0 == file.0).flat_map(|file| file.1.clone()).collect()
    }

    fn is_restricted(&self) -> bool {
        false
    }

    fn may_include(&self, file: RealPath) -> bool {
        !self.fs.forbidden.borrow().iter().any(|forbidden| forbidden == file.0)
    }

    fn is_served_by_user_code(&self, _: &[u8]) -> bool {
        false
    }

    fn exists_in_opcache(&self, _: &[u8]) -> bool {
        false
    }
}

struct FakeLoad<'a> {
    php: &'a FakeRequest<'a>,
    class: ClassName<'a>,
    exists: bool,
}

impl Loaders for FakeLoad<'_> {
    type Path = Vec<u8>;
    type Loader = Rc<FakeLoader>;
    type Caller = (*const FakeLoader, bool);
    type Class = ();
    type Unlinked = ();

    fn at(&self, position: usize) -> Option<Self::Loader> {
        self.php.stack.borrow().get(position).cloned()
    }

    fn has_loader_at(&self, position: usize) -> bool {
        position < self.php.stack.borrow().len()
    }

    fn shortcut(&self, position: usize) -> Shortcut<()> {
        Shortcut::MissedUntil(position)
    }

    fn caller(&self, loader: &Self::Loader) -> Self::Caller {
        (Rc::as_ptr(loader), loader.is_left_alone.get())
    }

    fn is_at(&self, caller: &Self::Caller, position: usize) -> bool {
        self.at(position).is_some_and(|loader| Rc::as_ptr(&loader) == caller.0)
    }

    fn stats<'a>(&self, loader: &'a Self::Loader) -> &'a Stats {
        &loader.finder.stats
    }

    fn is_left_alone(&self, caller: &Self::Caller) -> bool {
        caller.1
    }

    fn call_own_method(&self, _: &Self::Caller) {
        self.php.events.borrow_mut().push("own".into());
    }

    fn find(&self, loader: &Self::Loader) -> Option<ClassFile<Vec<u8>>> {
        loader.finder.find(self.php, &*loader.rules.borrow(), self.class, loader.entry(self.class))
    }

    fn find_again(&self, loader: &Self::Loader, failed: &ClassFile<Vec<u8>>) -> Option<ClassFile<Vec<u8>>> {
        loader.finder.find_again(self.php, &*loader.rules.borrow(), self.class, failed)
    }

    /// The words `bound` and `linked` in a file say that it needs no include.
    fn bind(&self, _: &Self::Caller, file: &ClassFile<Vec<u8>>) -> Binding<()> {
        let source = self.php.fs.read(file.to_open(), usize::MAX).unwrap_or_default();
        match source.rsplit(|&byte| byte == b' ').next() {
            Some(b"bound") => (self.php.run(file.to_open().clone()), Binding::Bound).1,
            Some(b"linked") => Binding::ToLink(()),
            _ => Binding::Include { takes_note: false },
        }
    }

    fn link(&self, _: &Self::Caller, file: &ClassFile<Vec<u8>>, (): ()) {
        assert!(self.php.stack.borrow().iter().all(|loader| Rc::strong_count(loader) == 1), "a loader is held");
        self.php.run(file.to_open().clone());
    }

    /// PHP's own looks at the disk are not counted.
    fn include(&self, _: &Self::Caller, file: &ClassFile<Vec<u8>>, _: bool) -> Included {
        assert!(self.php.stack.borrow().iter().all(|loader| Rc::strong_count(loader) == 1), "a loader is held");
        let (fs, looks) = (self.php.fs, self.php.fs.looks.get());
        let real = path::real(file.to_open(), |at| fs.read_link(at)).ok().filter(|real| !fs.is(Kind::Directory, real));
        fs.looks.set(looks);
        let vetted =
            |real: Vec<u8>| vet(self.php, self.class, self.exists, file, Some(RealPath(&real)), None).map(|()| real);
        real.ok_or(NotIncluded::Unopenable)
            .and_then(vetted)
            .map(|real| self.php.run(real))
            .map_or_else(Included::Refused, |()| Included::Ran)
    }

    fn log_miss(&self, _: Self::Loader, refusal: Option<NotIncluded>) {
        self.php.events.borrow_mut().push(refusal.map_or("miss".into(), |refusal| format!("{refusal:?}")));
    }

    fn declared(&self) -> Option<()> {
        self.php.class_exists(self.class.bytes()).then_some(())
    }

    fn was_declared(&self) -> bool {
        self.exists
    }

    fn is_unwinding(&self) -> bool {
        self.php.is_unwinding()
    }
}
