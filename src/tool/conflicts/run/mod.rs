//! `conflicts --run`: what each project has when PHP starts it alone, against what it gets among the others.

mod alone;
mod code;
mod failures;
mod inventory;
mod orders;

use super::{Conflict, ConflictReport, ProjectFile};
use crate::support::error::{Result, shown};
use crate::support::fs::FileSystem;
use crate::support::path;
use crate::tool::child::{Answer, Children, Job, Purpose, Symbol, SymbolKind, Transcript};
use alone::{Alone, SymbolKey, by_key, key_of, lacks_host};
use code::Declarations;
use failures::Failures;
use foldhash::HashMap;
use inventory::{Inventory, Questions};
use orders::{Order, Orders};
use std::collections::{BTreeMap, BTreeSet};
use std::thread;

/// How many children run at once. It does not follow the machine, so that the report does not either.
const CHILDREN: usize = 4;

struct Survey<'a> {
    report: &'a mut ConflictReport,
    children: &'a Children,
    declarations: Declarations<'a>,
    alone: Vec<Alone>,
    /// The classes that have failed to load or have exited in a project alone, in lower case.
    unjudged: BTreeSet<Vec<u8>>,
    failures: Failures,
    different: BTreeSet<SymbolKey>,
    /// With the projects that go without.
    missing: BTreeMap<SymbolKey, BTreeSet<usize>>,
}

/// Replaces the findings in `report` with PHP's. They stay only where PHP could not judge.
pub fn run(
    fs: &dyn FileSystem,
    children: &Children,
    report: &mut ConflictReport,
    progress: &mut dyn FnMut(String),
) -> Result<()> {
    let inventory = Inventory::of(fs, &report.plugins, progress);
    let mut survey = Survey {
        report,
        children,
        declarations: Declarations::new(fs),
        alone: Vec::new(),
        unjudged: BTreeSet::new(),
        failures: Failures::default(),
        different: BTreeSet::new(),
        missing: BTreeMap::new(),
    };
    survey.start_alone(fs, &inventory, progress)?;
    survey.compare_loaded_classes();
    survey.start_together(progress)?;
    survey.finish();
    Ok(())
}

fn run_at_once(children: &Children, jobs: &[Job]) -> Result<Vec<Transcript>> {
    let run = |job: &Job| children.run(job, &mut |_| ());
    thread::scope(|scope| {
        let start = |job| thread::Builder::new().spawn_scoped(scope, move || run(job)).map_err(|_| job);
        let finish = |started: std::result::Result<thread::ScopedJoinHandle<_>, _>| match started {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(job) => run(job),
        };
        jobs.iter().map(start).collect::<Vec<_>>().into_iter().map(finish).collect()
    })
}

impl Survey<'_> {
    fn job<'c>(&self, plugins: &[usize], classes: Vec<&'c [u8]>) -> Job<'c> {
        let autoloaders = plugins.iter().map(|&plugin| self.report.plugins[plugin].autoloader()).collect();
        Job { purpose: Purpose::Survey, autoloaders, classes }
    }

    /// Twice: what the projects declare as they start decides what the others are asked for.
    fn start_alone(
        &mut self,
        fs: &dyn FileSystem,
        inventory: &Inventory,
        progress: &mut dyn FnMut(String),
    ) -> Result<()> {
        let (all, mut starts) = (Vec::from_iter(0..self.report.plugins.len()), Vec::new());
        for some in all.chunks(CHILDREN) {
            progress(format!("Starting project {} of {}", some[0] + 1, all.len()));
            starts.extend(run_at_once(
                self.children,
                &some.iter().map(|&plugin| self.job(&[plugin], Vec::new())).collect::<Vec<_>>(),
            )?);
        }
        let at_start: BTreeSet<_> = starts.iter().flat_map(|start| &start.symbols).map(key_of).collect();
        let is_at_start = |name: &[u8]| at_start.contains(&(SymbolKind::Class, name.to_vec()));
        for some in all.chunks(CHILDREN) {
            progress(format!("Loading the classes of project {} of {}", some[0] + 1, all.len()));
            // A class that fails costs a process, and PHP cannot judge its other copies either.
            let ask = |&plugin: &usize| {
                let mut questions = inventory.questions(plugin, &is_at_start);
                questions.all.retain(|class| !self.unjudged.contains(&class.to_ascii_lowercase()));
                (plugin, questions)
            };
            let questions: Vec<_> = some.iter().filter(|&&plugin| starts[plugin].has_started()).map(ask).collect();
            let jobs: Vec<_> =
                questions.iter().map(|(plugin, asked)| self.job(&[*plugin], asked.all.clone())).collect();
            let mut asked = run_at_once(self.children, &jobs)?.into_iter().zip(&questions);
            for &plugin in some {
                match starts[plugin].has_started().then(|| asked.next()).flatten() {
                    Some((answers, (_, questions))) => self.note_alone(fs, plugin, questions, answers),
                    None => self.note_alone(fs, plugin, &Questions::default(), std::mem::take(&mut starts[plugin])),
                }
            }
        }
        Ok(())
    }

    fn note_alone(&mut self, fs: &dyn FileSystem, plugin: usize, questions: &Questions, answers: Transcript) {
        let (directory, autoloader) =
            (&self.report.plugins[plugin].directory, self.report.plugins[plugin].autoloader());
        let real_directory = path::real(directory, |at| fs.read_link(at)).unwrap_or_else(|_| directory.clone());
        let mut remark = |text: String| self.report.remarks.push((plugin, text));
        match &answers.autoloaders[0] {
            Answer::Printed => remark("prints something as it starts".into()),
            Answer::Exited => remark("exits as it starts, so it is not judged by running it".into()),
            answer if !self.children.has_bootstrap() && lacks_host(answer, &real_directory) => remark(format!(
                "{}. It seems to need its host, which --bootstrap can load, so it is not judged by running it",
                answer.complaint()
            )),
            other => self.failures.add(&[plugin], "the autoloader", &autoloader, other),
        }
        let with = |is_wanted: fn(&Answer) -> bool| {
            questions.all.iter().zip(&answers.classes).filter(move |pair| is_wanted(pair.1)).map(|pair| *pair.0)
        };
        let listed = |classes: &[&[u8]]| match classes {
            [] => None,
            [only] => Some(shown(only).to_string()),
            [first, others @ ..] => Some(format!("{} and {} more", shown(first), others.len())),
        };
        if let Some(classes) = listed(&with(|answer| *answer == Answer::Printed).collect::<Vec<_>>()) {
            remark(format!("prints something as it loads {classes}"));
        }
        let unjudged: Vec<_> = with(|answer| !answer.has_loaded() && *answer != Answer::Absent).collect();
        if let Some(classes) = listed(&unjudged) {
            remark(format!("fails or exits as it loads {classes}: not judged by running"));
        }
        self.unjudged.extend(unjudged.iter().map(|class| class.to_ascii_lowercase()));
        self.alone.push(Alone {
            real_directory,
            has_started: answers.has_started(),
            loaded: with(Answer::has_loaded).map(<[u8]>::to_vec).collect(),
            dependants: with(Answer::has_loaded)
                .filter(|it| questions.dependants.contains(it))
                .map(Vec::from)
                .collect(),
            symbols: if answers.has_started() { by_key(answers.symbols) } else { HashMap::default() },
        });
    }

    /// PHP declares a name once. So if a project loads it on demand, and another has other code for it, one of them gets
    /// the wrong code in every order.
    fn compare_loaded_classes(&mut self) {
        let mut holders = HashMap::<_, Vec<_>>::default();
        for (key, symbol) in self.alone.iter().flat_map(Alone::own_symbols) {
            holders.entry(key).or_default().push(symbol);
        }
        for (key, symbols) in holders {
            let Some(on_demand) = symbols.iter().find(|symbol| !symbol.is_from_start) else { continue };
            if symbols.iter().any(|other| self.declarations.differ(on_demand, other)) {
                self.different.insert(key.clone());
            }
        }
    }

    fn start_together(&mut self, progress: &mut dyn FnMut(String)) -> Result<()> {
        let mut orders = Orders::of((0..self.alone.len()).filter(|&plugin| self.alone[plugin].has_started).collect());
        loop {
            let some: Vec<_> = std::iter::from_fn(|| orders.next()).take(CHILDREN).collect();
            if some.is_empty() {
                return Ok(());
            }
            progress(orders.progress());
            let classes: Vec<_> = some.iter().map(|order| self.classes_to_load(order)).collect();
            let jobs = some.iter().zip(&classes);
            let jobs =
                jobs.map(|(order, classes)| self.job(&order.plugins, classes.keys().map(Vec::as_slice).collect()));
            let all = run_at_once(self.children, &jobs.collect::<Vec<_>>())?;
            for ((order, classes), answers) in some.iter().zip(&classes).zip(all) {
                if !answers.has_started() {
                    let position = answers.autoloaders.len().min(order.plugins.len()) - 1;
                    let (plugins, answer) = (&order.plugins[..=position], &answers.autoloaders[position]);
                    self.failures.add(
                        plugins,
                        "the autoloader",
                        &self.report.plugins[plugins[position]].autoloader(),
                        answer,
                    );
                    if *answer == Answer::Hung {
                        orders.drop_hung(plugins[position]);
                    }
                    orders.fail(order, position);
                    continue;
                }
                for ((class, plugin), answer) in classes.iter().zip(&answers.classes) {
                    let autoloader = self.report.plugins[*plugin].autoloader();
                    self.failures.add(&order.plugins, &format!("class {}", shown(class)), &autoloader, answer);
                    if *answer == Answer::Hung {
                        orders.drop_hung(*plugin);
                    }
                }
                self.compare_start(order, answers);
            }
        }
    }

    /// Each with a project that has it. A class that one has loaded as it started alone may come on demand now.
    fn classes_to_load(&self, order: &Order) -> BTreeMap<Vec<u8>, usize> {
        let mut classes = BTreeMap::new();
        for &plugin in &order.plugins {
            let symbols = self.alone[plugin].own_symbols().map(|own| own.1);
            let from_start = symbols.filter(|symbol| symbol.is_from_start && symbol.kind == SymbolKind::Class);
            let on_demand =
                if order.loads_classes { &self.alone[plugin].loaded } else { &self.alone[plugin].dependants };
            classes.extend(from_start.map(|symbol| &symbol.name).chain(on_demand).map(|name| (name.clone(), plugin)));
        }
        classes
    }

    fn compare_start(&mut self, order: &Order, answers: Transcript) {
        let has_failed = answers.classes.iter().any(|answer| !answer.has_loaded() && *answer != Answer::Absent);
        let together = by_key(answers.symbols);
        for &plugin in &order.plugins {
            for (key, own) in self.alone[plugin].own_symbols().filter(|own| own.1.is_from_start) {
                match together.get(key) {
                    Some(got) if self.declarations.differ(own, got) => _ = self.different.insert(key.clone()),
                    None if !has_failed => _ = self.missing.entry(key.clone()).or_default().insert(plugin),
                    _ => {}
                }
            }
        }
    }

    fn finish(self) {
        let Self { report, alone, .. } = self;
        let has_unstarted = |copies: &[ProjectFile]| copies.iter().any(|copy| !alone[copy.plugin].has_started);
        report.failures.retain(|cause, files| has_unstarted(files) || report.misleading_mappings.contains(cause));
        report.conflicts.retain(|_, Conflict { classes, files, .. }| {
            classes
                .retain(|class, copies| self.unjudged.contains(&class.to_ascii_lowercase()) || has_unstarted(copies));
            files.retain(|_, copies| has_unstarted(copies));
            !classes.is_empty() || !files.is_empty()
        });
        self.failures.write_to(report, &alone);
        let kept = report.conflicts.values().flat_map(|conflict| conflict.classes.keys());
        let kept: BTreeSet<_> = kept.map(|class| class.to_ascii_lowercase()).collect();
        let everyone = BTreeSet::from_iter(0..alone.len());
        let different = self.different.iter().map(|key| (key, &everyone, false));
        for (key, plugins, is_missing) in different.chain(self.missing.iter().map(|(key, all)| (key, all, true))) {
            if key.0 == SymbolKind::Class && !is_missing && kept.contains(&key.1) {
                continue;
            }
            let held: Vec<_> =
                plugins.iter().filter_map(|&plugin| Some((plugin, alone[plugin].symbols.get(key)?))).collect();
            let copy = |&(plugin, symbol): &(usize, &Symbol)| {
                alone[plugin].place(report, plugin, code::file_of(symbol), Some(symbol.line))
            };
            let (name, copies) = (held[0].1.name.clone(), held.iter().map(copy).collect::<Vec<_>>());
            let conflict = report.conflict_of(&copies);
            match (is_missing, key.0) {
                (true, SymbolKind::Class) => conflict.missing.insert(name, copies),
                (true, SymbolKind::Function) => conflict.missing.insert([&name[..], b"()"].concat(), copies),
                (false, SymbolKind::Class) => conflict.classes.insert(name, copies),
                (false, SymbolKind::Function) => conflict.functions.insert(name, copies),
            };
        }
        report.unjudged = alone.iter().filter(|project| !project.has_started).count();
    }
}
