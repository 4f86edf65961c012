//! The one sentence that a measurement comes to.

use super::Page;

const STAND_IN: &str = "locator.composer";

/// `settings` are those that `--set` has added to our side.
pub fn conclusion(pages: &[Page], settings: &[String]) -> String {
    let timed: Vec<_> = pages.iter().filter_map(|page| Some((page, page.ratio?, page.interval?))).collect();
    let names_stand_in = |setting: &String| setting.split('=').next() == Some(STAND_IN);
    // Where next to nothing differs between the sides, an interval still misses 1 now and then.
    let has_other_settings = !settings.iter().all(names_stand_in);
    let may_differ = |page: &Page| has_other_settings || page.loaded.max(page.preloaded) > Some(2);
    let savings: Vec<_> = timed
        .iter()
        .filter(|(page, _, [_, high])| *high < 1.0 && may_differ(page))
        .map(|(_, ratio, _)| ((1.0 - ratio) * 100.0).round().max(1.0) as u32)
        .collect();
    let is_slower = timed.iter().any(|(page, _, [low, _])| *low > 1.0 && may_differ(page));
    let is_vague = timed.iter().any(|(page, _, [low, high])| high - low > 0.15 && *low < 1.0 && may_differ(page));
    let stand_in = (!settings.iter().any(names_stand_in)).then(|| format!("{STAND_IN}=1"));
    let all = stand_in.iter().chain(settings).cloned().collect::<Vec<_>>().join(" and ");
    match (savings.iter().min(), savings.iter().max()) {
        _ if pages.iter().any(|page| page.same == Some(false)) => {
            format!("Do not set {all}, because the application then answers differently.")
        }
        _ if timed.is_empty() => "No page could be measured, so nothing is known about a gain.".into(),
        (Some(_), _) if is_slower => format!("Set {all} only if the pages that gain matter more than those that lose."),
        (Some(least), Some(most)) => {
            let share = if least == most { format!("{most}%") } else { format!("{least} to {most}%") };
            let of = match (savings.len(), pages.len()) {
                (_, 1) => "this page".into(),
                (gaining, all) if gaining == all => "these pages".into(),
                (gaining, all) => format!("{gaining} of these {all} pages"),
            };
            format!("Set {all}, which saves {share} of the time of {of}.")
        }
        _ if is_vague => "There is nothing to gain here that so few requests can show, so try more --seconds.".into(),
        _ => "There is nothing to gain here.".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page(loaded: u64, [low, high]: [f64; 2]) -> Page {
        let (ratio, interval) = (Some((low + high) / 2.0), Some([low, high]));
        Page { same: Some(true), loaded: Some(loaded), ratio, interval, ..Page::default() }
    }

    #[test]
    fn only_an_interval_below_one_leads_to_advice() {
        let (gain, more, even, loss) = ([0.94, 0.96], [0.69, 0.71], [0.97, 1.01], [1.02, 1.04]);
        let differing = Page { same: Some(false), ..Page::default() };
        for (pages, settings, expected) in [
            (vec![page(9, gain)], "", "Set locator.composer=1, which saves 5% of the time of this page."),
            (vec![page(9, gain), page(9, more)], "", "saves 5 to 30% of the time of these pages."),
            (vec![page(9, gain), page(9, even)], "", "of 1 of these 2 pages."),
            (vec![page(0, more)], "locator.vendor_ttl=-1", "Set locator.composer=1 and locator.vendor_ttl=-1,"),
            (vec![page(9, gain), page(9, loss)], "", "only if the pages that gain"),
            (vec![page(9, even)], "", "There is nothing to gain here."),
            (vec![page(0, gain)], "locator.composer=0", "There is nothing to gain here."),
            (vec![page(9, [0.6, 1.2])], "", "try more --seconds."),
            (vec![page(9, gain), differing], "", "Do not set locator.composer=1,"),
            (vec![Page::default()], "", "No page could be measured"),
        ] {
            let sentence = conclusion(&pages, &settings.split_whitespace().map(Into::into).collect::<Vec<_>>());
            assert!(sentence.contains(expected), "{sentence}");
        }
    }
}
