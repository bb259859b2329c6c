//! What is measured, against what, and the counts that must come out.

use serde_json::Value;

use crate::job::{Counts, Job};

pub(crate) struct Row {
    pub goal: &'static str,
    pub job: Job,
    pub comparison: Option<Job>,
    /// For a comparison that takes too long to repeat.
    pub compares_once: bool,
    pub expected: Counts,
}

impl Row {
    fn new(goal: &'static str, job: Job, comparison: Job) -> Self {
        Self { comparison: Some(comparison), ..Self::alone(goal, job) }
    }

    fn alone(goal: &'static str, job: Job) -> Self {
        Self { goal, job, comparison: None, compares_once: false, expected: Counts::new() }
    }

    fn expect(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.expected.insert(name, value.into());
        self
    }
}

fn opx(command: &'static str, model: &'static str) -> Job {
    Job::Opx { command, model }
}

fn baseline(model: &'static str) -> Job {
    Job::Baseline { model, stops_after_ais: false }
}

pub(crate) fn all() -> Vec<Row> {
    const VAULT: &str = "vault 5 6 2 1";
    const WIDE: &str = "campus 16 8 2 1";
    let observer =
        |model| Row::new("10× faster, under 128 MB", opx("check", model), Job::Mata { model });
    let history = |model| {
        Row::new("2× faster, under 200 bytes a state", opx("prune", model), baseline(model))
    };
    let hard_edges = |model| Row {
        compares_once: true,
        ..Row::new("an exact history, faster", opx("prune", model), baseline(model))
    };
    let on_the_fly = |model| Row::new("no slower", opx("enforce", model), baseline(VAULT));
    let verdict = |model| {
        Row::alone("within 2 s and 256 MB", opx("check --no-counts", model)).expect("jcso", true)
    };
    let mut rows = vec![
        verdict("suffix 60"),
        verdict("decoy 300 2 1"),
        verdict("decoy 3000 3 1"),
        Row::alone("within 0.3 s", opx("check --no-counts", "random 300 1")).expect("jcso", false),
        Row::alone("about 3 s, under 400 MB", opx("check", "office 6 10 1")).expect("jcso", false),
        Row::alone("within 1 s", opx("check --no-counts", "office 40 10 1")).expect("jcso", false),
        Row::alone("within 5 s", opx("enforce --scope local", WIDE))
            .expect("dcso_enforceable", true),
        Row::alone("within 10 s", opx("enforce", WIDE)).expect("jcso_enforceable", true),
        Row::alone("proved within 10 s", opx("enforce --goal cheapest", "campus"))
            .expect("jcso_enforceable", true),
        Row::alone("within 10 s", opx("enforce --rule consistent", "campus 8 12 4 1"))
            .expect("jcso_enforceable", false),
        Row::alone("within 10 s", opx("prune --rule consistent", "campus"))
            .expect("surviving_states", 79_917)
            .expect("iterations", 9),
        observer("suffix 20").expect("estimates", 1_048_576),
        observer("random 140 1").expect("estimates", 923_559),
        history(VAULT).expect("product_states", 314_546).expect("iterations", 12),
        history("campus 5 6 2 3").expect("product_states", 849_151),
        history("campus 5 8 3 1").expect("product_edges", 1_280_451_488),
        hard_edges("campus 6 8 2 3"),
        hard_edges("campus 7 10 2 1"),
        hard_edges("campus 5 8 3 2"),
        Row::new(
            "linear growth, about 2 s or less, under 256 MB",
            opx("check", "corridor 200000"),
            opx("check", "corridor 20000"),
        )
        .expect("jcso", false),
        Row::new(
            "about 2 s or less, under 256 MB",
            opx("prune", "corridor 10000"),
            opx("prune", "corridor 1000"),
        )
        .expect("iterations", 10_003),
        on_the_fly("campus 10 16 5 2").expect("jcso_enforceable", true),
        on_the_fly("campus 8 12 4 1").expect("jcso_enforceable", true),
        on_the_fly(VAULT).expect("jcso_enforceable", false),
        Row::new(
            "faster",
            opx("enforce --scope local", "random 60 1"),
            Job::Baseline { model: "random 60 1", stops_after_ais: true },
        ),
    ];
    rows.extend(real_plants());
    rows
}

/// Plants whose components hang together by unseen events, and are too many to list.
fn real_plants() -> Vec<Row> {
    let check = |goal, model, holds: bool| {
        Row::alone(goal, opx("check --no-counts", model)).expect("jcso", holds)
    };
    let explain = |model, findings: usize| {
        let row = Row::alone("within 2 s of the verdict", opx("explain", model));
        row.expect("jcso", false).expect("findings", findings)
    };
    let repair = |model, repairs: usize| {
        Row::alone("within 10 s", opx("repair", model)).expect("repairs", repairs)
    };
    vec![
        check("within 0.2 s", "chain 40 0", true),
        check("within 0.2 s", "chain 40 1", false),
        check("within 0.2 s", "chain 40 2", false),
        check("within 2 s", "chain 400 0", true),
        check("within 2 s", "chain 400 1", false),
        check("within 2 s", "chain 400 2", false),
        check("within 5 s", "philosophers 64 1", true),
        check("within 5 s", "philosophers 64 2", false),
        check("within 5 s", "line 4 1", false),
        check("within 5 s", "line 16 2", false),
        explain("chain 40 2", 1),
        explain("philosophers 64 2", 1),
        explain("line 4 1", 2),
        explain("line 16 2", 1),
        repair("chain 40 2", 2),
        repair("philosophers 64 2", 4),
        repair("line 4 2", 2),
    ]
}
