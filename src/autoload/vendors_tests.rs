use super::*;
use crate::support::fs::FakeFileSystem;
use std::cell::RefCell;
use std::collections::HashMap;

type Table = RefCell<HashMap<u64, Mark>>;

impl Marks for Table {
    fn get(&self, key: u64) -> Option<Mark> {
        self.borrow().get(&key).copied()
    }

    fn put(&self, key: u64, mark: Mark) {
        self.borrow_mut().insert(key, mark);
    }
}

struct Pool {
    fs: FakeFileSystem,
    marks: Table,
}

impl Pool {
    /// With the directories trusted.
    fn new(items: &[&str], directories: &[&str]) -> Self {
        let pool = Self { fs: FakeFileSystem::with(items), marks: Table::default() };
        directories.iter().for_each(|directory| pool.fs.add(&format!("{directory}/autoload.php")));
        pool.request(directories, -1);
        pool.wait(30);
        pool
    }

    fn wait(&self, seconds: u64) {
        self.fs.clock.update(|now| now + 1000 * seconds);
    }

    fn request(&self, directories: &[&str], ttl: i64) -> Vendors {
        let mut vendors = Vendors::default();
        directories.iter().for_each(|&directory| vendors.add(&self.fs, &self.marks, directory.into()));
        vendors.judge(Ttl::from_seconds(ttl).unwrap());
        vendors
    }

    fn sees(&self, vendors: &Vendors, file: &str) -> bool {
        let (file, shared) = (file.as_bytes(), (&self.fs, &self.marks));
        vendors.existence(shared, file, false, 0, || Some(self.fs.exists(file))).unwrap()
    }
}

#[test]
fn a_change_to_any_of_composers_files_ends_the_trust_for_thirty_seconds() {
    for name in WATCHED {
        let pool = Pool::new(&[], &["/v"]);
        let verdict = || pool.request(&["/v"], -1).verdict(b"/v").unwrap();
        assert_eq!(verdict(), Ok(()));
        pool.fs.add(&format!("/v/{name}"));
        assert_eq!(verdict(), Err(NotTrusted::Waiting(30)), "{name}");
        pool.wait(29);
        assert_eq!(verdict(), Err(NotTrusted::Waiting(1)));
        pool.wait(1);
        assert_eq!(verdict(), Ok(()));
    }
}

#[test]
fn only_what_really_lies_inside_and_is_not_generated_is_remembered() {
    let items = ["/v/composer/", "/v/a/", "/v/linked -> ../p", "/v/inner -> a", "/p/", "/src/"];
    let files = [
        ("/v/composer/../a/A.php", "/v/a/A.php", true),
        ("/v/inner/B.php", "/v/a/B.php", true),
        ("/v/new/deep/C.php", "/v/new/deep/C.php", true),
        ("/v/composer/../../src/A.php", "/src/A.php", false),
        ("/v/linked/A.php", "/p/A.php", false),
        ("/v/composer/Own.php", "/v/composer/Own.php", false),
        ("/v/a/vendor/autoload.php", "/v/a/vendor/autoload.php", false),
        ("/vv/a/A.php", "/vv/a/A.php", false),
    ];
    for (spelled, real, is_remembered) in files {
        let pool = Pool::new(&items, &["/v"]);
        let vendors = pool.request(&["/v"], -1);
        assert!(!pool.sees(&vendors, spelled));
        pool.fs.add(real);
        assert_eq!(pool.sees(&vendors, spelled), !is_remembered, "{spelled}");
        assert_eq!(vendors.mark_for_script(&pool.fs, &pool.marks, real.as_bytes()).is_some(), is_remembered, "{real}");
    }
}

#[test]
fn each_request_has_its_own_time_to_live() {
    let pool = Pool::new(&["/v/a/A.php"], &["/v"]);
    assert!(pool.sees(&pool.request(&["/v"], 10), "/v/a/A.php"));
    pool.fs.remove("/v/a/A.php");
    pool.wait(10);
    assert_eq!(
        [-1, 11, 0, 10].map(|ttl| pool.sees(&pool.request(&["/v"], ttl), "/v/a/A.php")),
        [true, true, false, false]
    );
}

/// Composer changes a file and then its own, in either of two nested directories, and the table loses entries.
#[test]
fn no_request_gets_an_answer_from_before_composers_last_run() {
    let sets: [&[&str]; 3] = [&["/v", "/v/p/v"], &["/v/p/v", "/v"], &["/v"]];
    let mut spared = 0;
    for seed in 0..200 {
        let (pool, mut random) = (Pool::new(&["/v/a/", "/v/p/v/a/"], sets[0]), fastrand::Rng::with_seed(seed));
        for _ in 0..100 {
            let (set, directory) = (sets[random.usize(..3)], sets[0][random.usize(..2)]);
            let file = format!("{directory}/a/{}.php", random.u8(..3));
            match random.u8(..12) {
                0 => {
                    if random.bool() {
                        pool.fs.add(&file)
                    } else {
                        pool.fs.remove(&file)
                    }
                    pool.fs.add(&format!("{directory}/composer/installed.json"));
                }
                1 => _ = pool.marks.borrow_mut().extract_if(|key, _| key % 7 == seed % 7).count(),
                2..5 => pool.wait(random.u64(..40)),
                _ => {
                    let (vendors, truth) = (pool.request(set, -1), pool.fs.exists(file.as_bytes()));
                    let looks = pool.fs.looks.get();
                    assert!(pool.sees(&vendors, &file) == truth || !set.contains(&directory), "seed {seed}");
                    spared += usize::from(pool.fs.looks.get() == looks);
                }
            }
        }
    }
    assert!(spared > 500, "{spared}");
}
