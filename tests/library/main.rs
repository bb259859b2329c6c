//! The library as another program meets it. This needs no feature.

#[path = "../bench/generate.rs"]
mod generate;
mod options;

use std::error::Error as _;
use std::panic::{RefUnwindSafe, UnwindSafe};

use opacity_explorer::*;

fn paper() -> Analysis {
    Model::open("two-intruders").unwrap().analysis(&Settings::default())
}

fn under(rule: Rule) -> Settings {
    let mut settings = Settings::default();
    settings.rule = rule;
    settings
}

/// The compiler checks this one.
const _: fn() = || {
    fn as_released<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone>() {}
    fn shared<T: Send + Sync + std::fmt::Debug>() {}
    as_released::<(Model, Error, Settings, Verdicts, Leak, Rule)>();
    shared::<(Analysis, Monitor, Check, Trace, Pruning, Enforcement, Repairs, ModelBuilder)>();
};

#[test]
fn a_built_model_gives_its_parts_back() {
    let model = Model::builder("door")
        .transition("shut", "push", "open")
        .transition("open", "wait", "shut")
        .initial("shut")
        .secret("open")
        .intruder("ear", ["push"])
        .notion(Notion::KStep)
        .k(2)
        .build()
        .unwrap();
    assert_eq!((model.name(), model.notion()), ("door", Notion::KStep));
    assert!(model.states().eq(["open", "shut"]) && model.events().eq(["push", "wait"]));
    assert!(model.initial().eq(["shut"]) && model.secret().eq(["open"]));
    assert!(model.transitions().eq([("open", "wait", "shut"), ("shut", "push", "open")]));
    assert!(model.intruders().eq([("ear", vec!["push"])]));
    assert_eq!(Model::parse(model.to_json()).unwrap().to_json(), model.to_json());
}

#[test]
fn errors_have_a_kind_and_a_source() {
    let missing = Model::open("no/such/file.json").unwrap_err();
    let source = missing.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!((missing.kind(), source.kind()), (ErrorKind::Io, std::io::ErrorKind::NotFound));

    let builder =
        Model::builder("m").transition("a", "go", "safe").initial("a").intruder("I", ["go"]);
    let slip = builder.clone().secret("sfae").build().unwrap_err();
    assert_eq!(slip.kind(), ErrorKind::Input);
    assert!(slip.to_string().contains("did you mean \"safe\"?") && slip.source().is_some());
    let no_secret = builder.clone().build().unwrap().analysis(&Settings::default()).check();
    assert_eq!(no_secret.unwrap_err().kind(), ErrorKind::Input);

    let hopeless = builder.secret("safe").build().unwrap().analysis(&Settings::default());
    assert_eq!(
        hopeless.trace(["go"], Some(Scope::Joint)).unwrap_err().kind(),
        ErrorKind::NotEnforceable
    );
    assert!(hopeless.trace(["go", "go"], None).unwrap_err().to_string().contains("cannot happen"));
}

#[test]
fn check_and_trace_find_the_papers_leak() {
    let (analysis, check) = (paper(), paper().check().unwrap());
    assert_eq!(
        (check.dcso, check.jcso, check.intruders[1].observer_states),
        (Some(false), Some(false), Some(7))
    );
    assert_eq!(check.intruders[0].leak.as_ref().unwrap().observed, ["b"]);
    let end =
        |insertion| analysis.trace(["c", "a", "b"], insertion).unwrap().steps().last().unwrap();
    assert_eq!((end(None).joint, end(None).revealed), (vec!["6".to_owned()], true));
    assert!(end(Some(Scope::Local)).revealed && !end(Some(Scope::Joint)).revealed);
}

#[test]
fn prune_gives_the_papers_history() {
    let pruning = paper().prune().unwrap();
    let product = pruning.product.unwrap();
    assert_eq!((product.states, product.edges, pruning.surviving_states), (25, 28, Some(21)));
    let removed: Vec<Removal> = pruning.removed().collect();
    assert!(removed.iter().map(|removal| removal.iteration).eq([1, 2, 2, 3]));
    assert_eq!((&removed[0].reason, &removed[0].actual), (&Reason::Reveals, &vec!["6".to_owned()]));
    assert_eq!(removed[1].reason, Reason::Blocked("b".into()));
}

#[test]
fn enforce_gives_machines() {
    let joint = paper().enforce(Scope::Joint).unwrap();
    assert_eq!(
        (joint.enforceable.jcso, joint.local_search),
        (Some(true), Some(LocalSearch::Found))
    );
    let strategy = joint.strategy.unwrap();
    let on_c = strategy.moves().find(|step| (step.from, step.event) == (0, "c")).unwrap();
    assert_eq!(on_c.outputs, [vec!["c"], vec!["d", "c"]]);
    let local = paper().enforce(Scope::Local).unwrap();
    assert!(local.strategy.is_none() && local.functions.iter().all(Option::is_some));
}

#[test]
fn machines_say_what_they_cost_and_withstand() {
    let cheapest =
        paper().enforce_for(Scope::Joint, Objective::Cheapest).unwrap().strategy.unwrap();
    let Cost { per_move, total, mean, .. } = cheapest.cost();
    assert_eq!((per_move, total, mean, cheapest.is_proved()), (1, Some(1), (0, 1), Some(true)));
    let Informed { joint, leak, .. } = cheapest.informed();
    assert_eq!((joint, leak.unwrap().observed.len()), (Some(false), 1));

    let none = paper().enforce_for(Scope::Joint, Objective::Informed).unwrap();
    assert!(none.strategy.is_none() && none.limit.is_none() && none.enforceable.jcso == Some(true));
    let each = paper().enforce_for(Scope::Local, Objective::Informed).unwrap().functions;
    assert!(each.iter().all(|it| it.as_ref().unwrap().informed().cso == [Some(true)]));
}

#[test]
fn each_repair_gives_an_opaque_model() {
    let analysis = Model::open("smart-home").unwrap().analysis(&Settings::default());
    let repairs = analysis.repair(Goal::Opaque, EditKinds::Hide).unwrap();
    assert!(matches!(&repairs.found[0].edits[..], [Edit::Hide { event, .. }] if event == "off"));
    assert_eq!(repairs.found.len(), 2);
    for repair in &repairs.found {
        assert!(repair.model().check(&Settings::default()).unwrap().is_opaque);
    }
}

#[test]
fn explain_names_the_component_that_ends_the_innocent_story() {
    let model = Model::parse(include_str!("../models/warehouse.json")).unwrap();
    let Explanation { findings, limit, .. } =
        model.analysis(&Settings::default()).explain().unwrap();
    assert!(limit.is_none());
    let kinds = findings.iter().map(|finding| finding.kind);
    assert!(kinds.eq(["leak", "team-leak", "secrets", "enforceable"]));
    let story = &findings[0].stories[0];
    assert_eq!(story.run[1], "courier_starts_charging");
    assert_eq!(
        (story.refused_by.as_deref(), &*story.event),
        (Some("ChargingStation"), "cleaner_starts_charging")
    );
    let charging = findings[1].stories.iter().find(|story| story.about == "charging").unwrap();
    assert_eq!(charging.doubted_by.as_deref(), Some("PowerMeter"));
    assert!(findings[1].fixes[0].contains("hide courier_enters_corridor from CorridorCamera"));
    assert!(findings[0].to_string().starts_with(&findings[0].claim));
}

#[test]
fn other_settings_give_their_own_verdicts() {
    let analysis = Model::open("auction").unwrap().analysis(&under(Rule::Paper));
    assert!(!analysis.is_enforceable().unwrap());
    assert!(analysis.with_settings(&under(Rule::Coordinator)).is_enforceable().unwrap());
}

/// One intruder finds out at once, and the other has an observer that cannot be built.
fn half_endless() -> Model {
    let mut file = generate::model("suffix 40");
    file["secret"] = serde_json::json!(["40", "out"]);
    file["transitions"].as_array_mut().unwrap().push(serde_json::json!(["0", "shout", "out"]));
    file["intruders"]
        .as_array_mut()
        .unwrap()
        .push(serde_json::json!({"name": "ear", "observes": ["shout"]}));
    Model::parse(file.to_string()).unwrap()
}

/// Some search has tens of thousands of entries.
fn is_past_the_first_turns(progress: &str) -> bool {
    progress.rsplit('(').next().unwrap().chars().filter(char::is_ascii_digit).count() >= 5
}

#[test]
fn cancelling_keeps_the_leak_that_was_found() {
    let analysis = half_endless().analysis(&Settings::default());
    let monitor = analysis.monitor();
    let check = std::thread::scope(|scope| {
        let work = scope.spawn(|| analysis.check_with_counts().unwrap());
        while !monitor.progress().is_some_and(|progress| is_past_the_first_turns(&progress)) {
            std::thread::yield_now();
        }
        monitor.cancel();
        work.join().unwrap()
    });
    assert_eq!(check.limit.as_ref().map(Error::kind), Some(ErrorKind::Cancelled));
    assert_eq!((check.is_opaque(), check.intruders[0].observer_states), (Some(false), None));
    assert_eq!(check.intruders[1].leak.as_ref().unwrap().observed, ["shout"]);
}

#[test]
fn finished_stages_outlive_a_cancellation() {
    let analysis = paper();
    analysis.check().unwrap();
    analysis.monitor().cancel();
    assert!(analysis.check().unwrap().limit.is_none());
    assert_eq!(
        analysis.prune().unwrap().limit.map(|limit| limit.kind()),
        Some(ErrorKind::Cancelled)
    );
    assert_eq!(analysis.with_settings(&Settings::default()).prune().unwrap().iterations, Some(3));
}
