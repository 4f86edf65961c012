//! Seeded overlays, on which every way of asking must give the same tree.

use super::tests::{Site, text};
use super::*;
use fastrand::Rng;
use std::collections::BTreeMap;

const NAMES: [&str; 3] = ["a", "b c", "50%"];

fn some_path(random: &mut Rng, deepest: usize) -> String {
    (0..random.usize(..=deepest)).map(|_| format!("/{}", NAMES[random.usize(..3)])).collect()
}

fn some_uri(random: &mut Rng) -> String {
    format!("{}:{}/", ["v", "w", "x"][random.usize(..3)], some_path(random, 2).replace('%', "%25").replace(' ', "%20"))
}

/// With the number of aliases that were refused.
fn generate(random: &mut Rng) -> (Site, usize) {
    let files: Vec<_> = (0..8).map(|n| format!("/r{}{}/f{}", random.usize(..3), some_path(random, 2), n % 2)).collect();
    let (site, mut refused) = (Site::new(&files.iter().map(String::as_str).collect::<Vec<_>>(), &[]), 0);
    for _ in 0..7 {
        let target =
            if random.bool() { some_uri(random) } else { format!("/r{}{}", random.usize(..3), some_path(random, 1)) };
        refused += usize::from(site.map(&format!("{} {target}", some_uri(random)), random.bool()).is_err());
    }
    (site, refused)
}

/// As far as a walk that descends goes.
fn list_all(view: &View, uri: &Uri, found: &mut BTreeMap<String, Vec<u8>>) {
    let names = Walk::new(view).children(uri, true).unwrap().unwrap_or_default();
    for (name, winner) in view.list(uri).unwrap_or_default().into_iter().filter(|(name, _)| names.contains(name)) {
        if let Some(winner) = winner {
            found.insert(child(uri, &name).encoded(), winner);
        }
        list_all(view, &child(uri, &name), found);
    }
}

#[test]
fn lookups_listings_globs_streams_and_the_way_back_agree() {
    let (mut resources, mut refusals) = (0, 0);
    for seed in 0..200 {
        let (site, refused) = generate(&mut Rng::with_seed(seed));
        let (view, mut listed, mut globbed) = (site.view(), BTreeMap::new(), BTreeMap::new());
        for scheme in ["v", "w", "x"] {
            list_all(&view, &Uri::from_parts(scheme.as_bytes(), b"", true), &mut listed);
            globbed.append(&mut view.glob(format!("{scheme}:/**").as_bytes()).unwrap());
        }
        assert_eq!(listed, globbed, "seed {seed}");
        for (uri, winner) in &listed {
            let (parsed, variants) = (view.parse(uri.as_bytes()).unwrap(), view.find(uri.as_bytes()).unwrap());
            let url = [parsed.scheme(), b":/", parsed.path()].concat();
            assert_eq!((variants.first().unwrap(), Uri::of_url(&url).unwrap()), (&winner[..], parsed), "seed {seed}");
            assert_eq!(view.open(&url).unwrap(), Opened::Path(winner.clone()), "seed {seed}");
            assert!(view.glob(uri.as_bytes()).unwrap().into_iter().eq([(uri.clone(), winner.clone())]), "seed {seed}");
            let mut direct = Vec::new();
            view.places(&view.parse(uri.as_bytes()).unwrap(), &mut |place| {
                if !place.has_looped {
                    direct.push(place.path());
                }
            })
            .unwrap();
            for variant in variants.iter().filter(|variant| direct.iter().any(|path| path == variant)) {
                let uris = view.uris_of(variant).unwrap();
                assert!(uris.contains(uri), "seed {seed}: {uri}");
                assert!(uris.iter().all(|other| site.variants(other).contains(&text(variant))), "seed {seed}: {uri}");
            }
        }
        (resources, refusals) = (resources + listed.len(), refusals + refused);
    }
    assert!(resources > 1000 && refusals > 20, "{resources} resources, {refusals} refusals");
}

#[test]
fn no_cycle_is_admitted_from_whichever_side_it_is_looked_for() {
    let mut refusals = 0;
    for seed in 0..200 {
        let (mut random, site) = (Rng::with_seed(seed), Site::new(&[], &[]));
        // So many lead to `v:` that what lies after a new alias there is the smaller side.
        for n in 0..100 {
            site.map(&format!("many:/{n} v:/"), false).unwrap();
        }
        let prefixes: Vec<_> = (0..8).map(|_| some_uri(&mut random)).collect();
        refusals +=
            prefixes.iter().filter(|at| site.map(&format!("{at} {}", some_uri(&mut random)), false).is_err()).count();
        for at in &prefixes {
            assert!(site.variants(at).is_empty(), "seed {seed}");
        }
    }
    assert!(refusals > 50, "{refusals}");
}

#[test]
fn spellings_mean_the_same_in_a_lookup_and_in_a_glob() {
    let site = Site::new(&["/r/a/x", "/localhostr/a"], &["v:/ /r"]);
    let pieces = ["//", "/", "/", "r", "a", "x", "localhost", "LOCALHOST", "%61", ".", "%2e"];
    let (mut random, mut found) = (Rng::with_seed(3), 0);
    for _ in 0..30_000 {
        let tail: String = (0..random.usize(..6)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let input = format!("{}:{tail}", ["v", "V", "file"][random.usize(..3)]);
        let by_lookup = site.view().parse(input.as_bytes()).map(|_| site.variants(&input).into_iter().next());
        let by_glob = site.view().glob(input.as_bytes()).map(|all| all.values().next().map(|path| text(path)));
        assert_eq!(by_lookup.as_ref().ok(), by_glob.as_ref().ok(), "{input}");
        found += usize::from(matches!(by_lookup, Ok(Some(_))));
    }
    assert!(found > 1000, "{found}");
}
