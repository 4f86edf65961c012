use super::*;
use crate::autoload::auto_preload::fake::{FakePhp, FakeStackEntry, key};

const APP: FakeStackEntry = (2, "");

#[derive(Default)]
struct Worker {
    php: FakePhp,
    preloader: Preloader<FakeStackEntry>,
}

impl Worker {
    fn prepend(&mut self, loader: FakeStackEntry) {
        self.php.stack.borrow_mut().insert(0, loader);
        self.preloader.stack_changed(&self.php);
    }

    /// The number of the loader that the class is from.
    fn load(&mut self, class: &str) -> u64 {
        if !self.php.classes.borrow().contains_key(class) {
            self.preloader.autoload(&self.php, key(class));
        }
        let loader = self.php.stack.borrow().iter().find(|loader| class.starts_with(loader.1)).unwrap().0;
        *self.php.classes.borrow_mut().entry(class.into()).or_insert(loader)
    }

    /// What the page gives, and how many classes were preloaded.
    fn serve<R>(&mut self, page: impl FnOnce(&mut Self) -> R) -> (R, u32) {
        self.php.classes.take();
        self.php.stack.replace(vec![APP]);
        let result = page(self);
        self.preloader.end_request(&self.php);
        (result, self.php.preloaded.take())
    }

    /// The last of twenty requests.
    fn learn<R>(&mut self, page: impl Fn(&mut Self) -> R) -> (R, u32) {
        (0..20).map(|_| self.serve(&page)).collect::<Vec<_>>().pop().unwrap()
    }

    fn sibling(&self) -> Self {
        let mut other = Self::default();
        other.php.shared = self.php.shared.clone();
        other
    }

    fn wait(&self, milliseconds: u64) {
        self.php.now.update(|now| now + milliseconds);
    }
}

/// Loads A, puts a loader in front, and gives the loader that B is then from.
fn page(loader: Option<FakeStackEntry>) -> impl Fn(&mut Worker) -> u64 {
    move |worker| {
        worker.load("A");
        loader.into_iter().for_each(|loader| worker.prepend(loader));
        worker.load("B")
    }
}

fn many(count: usize) -> impl Fn(&mut Worker) -> Option<NotPreloading> {
    move |worker| {
        (0..count)
            .for_each(|n| _ = worker.load(&format!("Vendor\\Package\\Component\\Subdirectory\\SomeClassName{n}")));
        worker.preloader.objection(&worker.php)
    }
}

#[test]
fn a_wrong_guess_costs_the_pool_one_request_and_one_line() {
    let mut first = Worker::default();
    let mut second = first.sibling();
    assert_eq!([first.learn(page(None)), second.learn(page(None))], [(2, 2); 2]);
    let overriding = page(Some((4, "B")));
    assert_eq!(
        [first.serve(&overriding), first.serve(&overriding), second.serve(&overriding)],
        [(2, 2), (4, 1), (4, 1)]
    );
    assert_eq!(first.sibling().learn(page(None)), (2, 1));
    let log = [first.php.log.take(), second.php.log.take()].concat();
    assert!(matches!(&log[..], [line] if line.contains(" B is no longer") && line.contains("/0.php")), "{log:?}");
}

#[test]
fn what_is_seen_while_learning_costs_no_request_and_no_line() {
    let mut worker = Worker::default();
    worker.serve(page(Some((4, "A"))));
    worker.serve(|worker| {
        worker.load("A");
        worker.preloader.hear(&worker.php, key("B"), Interference::GuardedChild);
    });
    assert_eq!(worker.learn(|worker| ["A", "B", "C"].map(|class| worker.load(class))).1, 1);
    assert!(worker.php.log.take().is_empty());
}

#[test]
fn a_loader_in_php_that_starts_to_override_is_seen_within_the_ttl() {
    let standing = |overrides, classes: &'static [&str]| {
        move |worker: &mut Worker| {
            worker.prepend((3, overrides));
            classes.iter().map(|class| worker.load(class)).max().unwrap()
        }
    };
    let mut worker = Worker::default();
    assert_eq!(worker.learn(standing("none", &["A", "B"])), (2, 2));
    assert_eq!(worker.serve(standing("B", &["A", "B"])), (2, 2));
    worker.wait(2000);
    // A request that does not use the class shows nothing about it.
    assert_eq!(worker.serve(standing("B", &["A"])), (2, 0));
    assert_eq!([1, 2].map(|_| worker.serve(standing("B", &["A", "B"]))), [(3, 1); 2]);
    assert_eq!(worker.php.log.take().len(), 1);
}

#[test]
fn a_new_loader_in_php_is_watched_in_the_next_request() {
    let mut worker = Worker::default();
    worker.learn(page(None));
    assert_eq!([1, 2, 3].map(|_| worker.serve(page(Some((3, "B"))))), [(2, 2), (3, 0), (3, 1)]);
}

#[test]
fn a_worker_with_few_requests_still_preloads_unless_a_loader_in_php_comes_first() {
    for (in_php, preloading, objection) in
        [(None, 32, None), (Some((3, "none")), 0, Some(NotPreloading::AlwaysChecking))]
    {
        let mut worker = Worker::default();
        let slow = |worker: &mut Worker| {
            worker.wait(3000);
            in_php.into_iter().for_each(|loader| worker.prepend(loader));
            many(1)(worker)
        };
        assert_eq!(worker.learn(slow).0, in_php.map(|_| NotPreloading::Learning));
        let answers: Vec<_> = (0..34).map(|_| worker.serve(slow)).collect();
        assert_eq!((answers.iter().map(|answer| answer.1).sum::<u32>(), &answers[33].0), (preloading, &objection));
    }
}

#[test]
fn an_excluded_class_stays_out_with_its_children() {
    let mut worker = Worker::default();
    let page = |worker: &mut Worker| ["A", "A.B", "C"].map(|class| worker.load(class));
    assert_eq!(worker.learn(page).1, 3);
    worker.preloader.exclusions = Exclusions::parse(b"a").unwrap();
    assert_eq!(worker.serve(page).1, 1);
    worker.preloader.exclusions = Exclusions::parse(b"A, C").unwrap();
    worker.learn(page);
    assert_eq!(worker.serve(many(0)).0, Some(NotPreloading::NothingQualifies));
}

#[test]
fn ten_scripts_that_share_their_classes_stay_preloaded_beside_rare_heavy_requests() {
    let mut worker = Worker::default();
    assert!(worker.php.cache.set_aside(Share::Notes, 12_000 * 130));
    for turn in 0..32 {
        for script in 0..10 {
            worker.php.script.set(script);
            assert_eq!(worker.serve(many(2500)).1, if turn < 16 { 0 } else { 2500 }, "turn {turn}, script {script}");
        }
        worker.php.script.set(turn % 13);
        (turn > 16).then(|| worker.serve(many(12_000)));
    }
}

#[test]
fn the_least_used_script_goes_first_and_says_so() {
    let mut worker = Worker::default();
    worker.php.cache.set_limit(200 << 10);
    worker.learn(many(100));
    for script in 1..200 {
        worker.php.script.set(script % 40 + 1);
        worker.serve(many(100));
        worker.php.script.set(0);
        assert_eq!(worker.serve(many(100)), (None, 100));
        assert!(worker.php.cache.share(Share::AutoPreload) <= 100 << 10);
    }
    worker.php.script.set(99);
    assert_eq!(worker.learn(many(5000)), (Some(NotPreloading::NoRoom), 0));
}
