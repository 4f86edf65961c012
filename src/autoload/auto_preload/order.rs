//! The order in which classes can be declared without linking them.

use foldhash::HashMap;

#[derive(Clone, Copy, PartialEq)]
enum Placement {
    Unvisited,
    /// It is being visited, or needs a class that needs it in turn. Only PHP's linker can declare such classes.
    Nowhere,
    /// All that it needs is in the list.
    Early,
    /// It needs a class that is not in the list, or needs a class that does.
    Late,
}

struct Sorting<'a> {
    classes: &'a [(usize, Vec<usize>)],
    index_of: HashMap<usize, usize>,
    places: Vec<Placement>,
    early: Vec<(usize, bool)>,
    late: Vec<(usize, bool)>,
}

/// `classes` has the address of each class, and those of the classes that it was linked with.
///
/// The result has the index of each class after those that it needs, and tells whether it needs one from outside the
/// list. Such classes come last, so that passing them over leaves the others unaffected.
pub fn linking_order(classes: &[(usize, Vec<usize>)]) -> Vec<(usize, bool)> {
    let index_of = classes.iter().enumerate().map(|(index, class)| (class.0, index)).collect();
    let places = vec![Placement::Unvisited; classes.len()];
    let mut sorting = Sorting { classes, index_of, places, early: Vec::new(), late: Vec::new() };
    for index in 0..classes.len() {
        sorting.visit(index);
    }
    sorting.early.append(&mut sorting.late);
    sorting.early
}

impl Sorting<'_> {
    fn visit(&mut self, index: usize) -> Placement {
        if self.places[index] != Placement::Unvisited {
            return self.places[index];
        }
        self.places[index] = Placement::Nowhere;
        let ((own, needed), mut is_late, mut needs_others) = (&self.classes[index], false, false);
        for address in needed.iter().filter(|&address| address != own) {
            match self.index_of.get(address).copied().map(|other| self.visit(other)) {
                None => needs_others = true,
                Some(Placement::Early) => {}
                Some(Placement::Late) => is_late = true,
                Some(Placement::Nowhere | Placement::Unvisited) => return Placement::Nowhere,
            }
        }
        if is_late || needs_others {
            self.late.push((index, needs_others));
            self.places[index] = Placement::Late;
        } else {
            self.early.push((index, false));
            self.places[index] = Placement::Early;
        }
        self.places[index]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_follows_what_it_needs_and_those_that_need_outsiders_come_last() {
        let classes = [(10, vec![11]), (11, vec![99]), (12, vec![13, 12]), (13, vec![])];
        assert_eq!(linking_order(&classes), [(3, false), (2, false), (1, true), (0, false)]);
    }

    #[test]
    fn classes_that_need_each_other_are_left_out_with_those_that_need_them() {
        let classes = [(10, vec![11]), (11, vec![10]), (12, vec![11]), (13, vec![])];
        assert_eq!(linking_order(&classes), [(3, false)]);
    }
}
