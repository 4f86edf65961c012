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
    pub resolver: Resolver,
    pub is_left_alone: Cell<bool>,
}

impl FakeLoader {
    pub fn entry(&self, class: ClassName) -> Mapped<Vec<u8>> {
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
        let exists = self.class_exists(class.as_bytes());
        let turn =
            |position| take_turn(FakeLoad { php: self, class: name(class), exists }, position, &mut None, exists);
        ((0..).find_map(|position| turn(position).break_value()).unwrap(), self.events.take().join(" "))
    }

    pub fn find_file(&self, class: &str) -> Option<String> {
        let (loader, class) = (self.loader(0), name(class));
        let path = loader.resolver.find_file(self, &*loader.rules.borrow(), class, loader.entry(class))?;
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
        if source.contains("unregister") {
            self.stack.borrow_mut().remove(0);
        }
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

    fn trusts_addresses(&self) -> bool {
        false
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

#[derive(Clone, Copy)]
struct FakeLoad<'a> {
    php: &'a FakeRequest<'a>,
    class: ClassName<'a>,
    exists: bool,
}

struct FakeCaller {
    loader: *const FakeLoader,
    is_left_alone: bool,
}

impl FakeLoad<'_> {
    fn assert_no_loader_is_held(self) {
        assert!(self.php.stack.borrow().iter().all(|loader| Rc::strong_count(loader) == 1), "a loader is held");
    }
}

impl TurnSteps for FakeLoad<'_> {
    type Class = ();
    type Path = Vec<u8>;
    type Unlinked = ();
    type Loader = Rc<FakeLoader>;
    type Caller = FakeCaller;

    fn at(self, position: usize) -> Option<(Rc<FakeLoader>, FakeCaller)> {
        let loader = self.php.stack.borrow().get(position).cloned()?;
        let caller = FakeCaller { loader: Rc::as_ptr(&loader), is_left_alone: loader.is_left_alone.get() };
        Some((loader, caller))
    }

    fn is_at(self, caller: &FakeCaller, position: usize) -> bool {
        self.php.stack.borrow().get(position).is_some_and(|loader| Rc::as_ptr(loader) == caller.loader)
    }

    fn declared(self) -> Option<()> {
        self.php.class_exists(self.class.bytes()).then_some(())
    }

    fn is_unwinding(self) -> bool {
        self.php.is_unwinding()
    }

    fn stats(loader: &Rc<FakeLoader>) -> &Stats {
        &loader.resolver.stats
    }

    fn find(self, loader: &Rc<FakeLoader>) -> Option<ClassFile<Vec<u8>>> {
        loader.resolver.find(self.php, &*loader.rules.borrow(), self.class, loader.entry(self.class))
    }

    fn find_again(self, loader: &Rc<FakeLoader>, failed: &ClassFile<Vec<u8>>) -> Option<ClassFile<Vec<u8>>> {
        loader.resolver.find_again(self.php, &*loader.rules.borrow(), self.class, failed)
    }

    fn log_miss(self, _: Rc<FakeLoader>, refusal: Option<NotIncluded>) {
        self.php.events.borrow_mut().push(refusal.map_or("miss".into(), |refusal| format!("{refusal:?}")));
    }

    fn is_left_alone(caller: &FakeCaller) -> bool {
        caller.is_left_alone
    }

    fn call_own_method(self, _: &FakeCaller) {
        self.php.events.borrow_mut().push("own".into());
    }

    /// The words `bound` and `linked` in a file say that it needs no include.
    fn bind(self, _: &FakeCaller, file: &ClassFile<Vec<u8>>) -> Binding<()> {
        let source = self.php.fs.read(file.to_open(), usize::MAX).unwrap_or_default();
        match source.rsplit(|&byte| byte == b' ').next() {
            Some(b"bound") => {
                self.php.run(file.to_open().clone());
                Binding::Bound
            }
            Some(b"linked") => Binding::ToLink(()),
            _ => Binding::Include { takes_note: false },
        }
    }

    fn link(self, _: &FakeCaller, file: &ClassFile<Vec<u8>>, (): ()) {
        self.assert_no_loader_is_held();
        self.php.run(file.to_open().clone());
    }

    /// PHP's own looks at the disk are not counted.
    fn include(self, _: &FakeCaller, file: &ClassFile<Vec<u8>>, _: bool) -> Included {
        self.assert_no_loader_is_held();
        let FakeLoad { php, class, exists } = self;
        let (fs, looks) = (php.fs, php.fs.looks.get());
        let real = path::real(file.to_open(), |at| fs.read_link(at)).ok().filter(|real| !fs.is(Kind::Directory, real));
        fs.looks.set(looks);
        let vetted = |real: Vec<u8>| vet(php, class, exists, file, Some(RealPath(&real)), None).map(|()| real);
        real.ok_or(NotIncluded::Unopenable)
            .and_then(vetted)
            .map(|real| php.run(real))
            .map_or_else(Included::Refused, |()| Included::Ran)
    }
}
