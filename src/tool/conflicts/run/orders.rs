//! The orders in which projects are started.
//!
//! A few projects are tried in every order. Of many, each is the first once, with all the others after it, so that any
//! two meet both ways round. A project that fails is taken out, or it would hide those after it. It is then tried after
//! each of the others singly, which also shows whose fault it is.

use std::collections::{BTreeSet, VecDeque};

const MOST_FOR_EVERY_ORDER: usize = 4;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Order {
    pub plugins: Vec<usize>,
    /// Whether all classes in question are loaded after the start. That is slow, so of many projects only two orders do it.
    pub loads_classes: bool,
}

pub(super) struct Orders {
    all: Vec<usize>,
    pending: VecDeque<Order>,
    tried: BTreeSet<Order>,
    failed: BTreeSet<usize>,
    hung: BTreeSet<usize>,
}

/// Of two or more of `rest`, after `start`.
fn every_order(start: &[usize], rest: &[usize], found: &mut VecDeque<Order>) {
    for &next in rest.iter().filter(|next| !start.contains(next)) {
        let plugins = [start, &[next]].concat();
        every_order(&plugins, rest, found);
        found.push_back(Order { plugins, loads_classes: true });
    }
}

impl Orders {
    pub fn of(all: Vec<usize>) -> Self {
        let mut pending = VecDeque::new();
        if all.len() <= MOST_FOR_EVERY_ORDER {
            every_order(&[], &all, &mut pending);
        } else {
            let starting_at = |first| Order { plugins: [&all[first..], &all[..first]].concat(), loads_classes: false };
            pending.extend((0..all.len()).map(starting_at));
            let both_ways = [all.clone(), all.iter().rev().copied().collect()];
            pending.extend(both_ways.map(|plugins| Order { plugins, loads_classes: true }));
        }
        Self { all, pending, tried: BTreeSet::new(), failed: BTreeSet::new(), hung: BTreeSet::new() }
    }

    pub fn next(&mut self) -> Option<Order> {
        while let Some(mut order) = self.pending.pop_front() {
            order.plugins.retain(|plugin| !self.hung.contains(plugin));
            if order.plugins.len() > 2 && self.all.len() > MOST_FOR_EVERY_ORDER {
                let first = order.plugins[0];
                order.plugins.retain(|plugin| *plugin == first || !self.failed.contains(plugin));
            }
            if order.plugins.len() > 1 && self.tried.insert(order.clone()) {
                return Some(order);
            }
        }
        None
    }

    /// The project at `position` has not started.
    pub fn fail(&mut self, order: &Order, position: usize) {
        if self.all.len() <= MOST_FOR_EVERY_ORDER {
            return;
        }
        let mut rest = order.clone();
        let plugin = rest.plugins.remove(position);
        self.pending.push_front(rest);
        if self.failed.insert(plugin) {
            let after = |&other| Order { plugins: vec![other, plugin], loads_classes: false };
            self.pending.extend(self.all.iter().filter(|&&other| other != plugin).map(after));
        }
    }

    /// Each further order with this project could cost the time limit again.
    pub fn drop_hung(&mut self, plugin: usize) {
        self.hung.insert(plugin);
    }

    pub fn progress(&self) -> String {
        format!("Trying order {} of {}", self.tried.len(), self.tried.len() + self.pending.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_clash_of_two_projects_hides_another() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in (2..12).cycle().take(200) {
            let pairs = (0..count).map(|_| (random.usize(..count), random.usize(..count)));
            let clashes: BTreeSet<_> = pairs.filter(|(first, second)| first != second).collect();
            let (mut orders, mut found) = (Orders::of((0..count).collect()), BTreeSet::new());
            while let Some(order) = orders.next() {
                let plugins = &order.plugins;
                let fails = |&at: &usize| plugins[..at].iter().any(|&before| clashes.contains(&(before, plugins[at])));
                if let Some(position) = (0..plugins.len()).find(fails) {
                    found.extend((position == 1).then(|| (plugins[0], plugins[1])));
                    orders.fail(&order, position);
                }
            }
            assert_eq!(found, clashes);
        }
    }
}
