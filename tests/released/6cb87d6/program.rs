//! Uses the public items that this release added.
use opacity_explorer::{
    Analysis, Check, Edit, EditKinds, Enforceability, Enforcement, Error, ErrorKind, Goal,
    IntruderCheck, LocalSearch, Machine, Model, ModelBuilder, Monitor, Move, Notion, Pruning,
    Reason, Removal, Repair, Repairs, Scope, Settings, Size, Step, Tick, Trace,
};

fn built() -> Result<(), Error> {
    let builder: ModelBuilder =
        Model::builder("bank").initial("hall").transition("hall", "left", "office");
    let builder = builder
        .transition("hall", "right", "safe")
        .secret("safe")
        .nonsecret("hall")
        .nonsecret("office");
    let plain =
        builder.intruder("camera", ["left", "right"]).insertable(["left"]).erasable(["right"]);
    let model = plain.clone().own_secret(["office"]).build()?;
    assert_eq!(
        (model.name(), model.notion(), model.components().count()),
        ("bank", Notion::CurrentState, 0)
    );
    assert_eq!(
        (model.states().count(), model.events().count(), model.transitions().count()),
        (3, 2, 2)
    );
    assert_eq!((model.initial().next(), model.secret().next()), (Some("hall"), Some("safe")));
    assert_eq!(model.intruders().next(), Some(("camera", vec!["left", "right"])));
    assert_eq!(Model::parse(model.to_json())?.flattened(&Settings::default())?.states().count(), 3);
    assert_eq!(plain.notion(Notion::KStep).k(1).build()?.notion(), Notion::KStep);
    Ok(())
}

fn main() -> Result<(), Error> {
    built()?;
    let settings = Settings::default();
    let analysis: Analysis =
        Model::open("two-intruders")?.analysis(&settings).with_settings(&settings);
    let monitor: Monitor = analysis.monitor();
    let _: Option<String> = monitor.progress();

    let check: Check = analysis.check_with_counts()?;
    let first: &IntruderCheck = &check.intruders[0];
    assert_eq!(
        (first.name.as_str(), first.cso, first.observer_states),
        ("I1", Some(false), Some(7))
    );
    assert_eq!(
        (check.dcso, check.jcso, analysis.check()?.is_opaque()),
        (Some(false), Some(false), Some(false))
    );
    assert!(first.leak.is_some() && check.joint_leak.is_some() && check.limit.is_none());

    let pruning: Pruning = analysis.prune()?;
    let size: Size = pruning.product.unwrap();
    assert_eq!(
        (size.states, size.edges, pruning.surviving_states, pruning.iterations),
        (25, 28, Some(21), Some(3))
    );
    let removal: Removal = pruning.removed().next().unwrap();
    assert_eq!(
        (removal.iteration, &removal.reason, removal.actual.len()),
        (1, &Reason::Reveals, 1)
    );
    assert!(
        removal.believed == removal.honest && pruning.nfms.len() == 2 && pruning.limit.is_none()
    );
    assert!(pruning.removed().any(|removal| removal.reason == Reason::Blocked("a".into())));

    let enforcement: Enforcement = analysis.enforce(Scope::Joint)?;
    let verdicts: &Enforceability = &enforcement.enforceable;
    assert_eq!(
        (verdicts.intruders[0], verdicts.dcso, verdicts.jcso),
        (Some(true), Some(true), Some(true))
    );
    assert!(
        analysis.is_enforceable()?
            && enforcement.limit.is_none()
            && enforcement.functions[1].is_some()
    );
    assert_eq!(enforcement.local_search, Some(LocalSearch::Found));
    let machine: &Machine = enforcement.strategy.as_ref().unwrap();
    let step: Move<'_> = machine.moves().find(|step| step.from == 0 && step.event == "d").unwrap();
    assert!(step.outputs == [["d"], ["d"]] && (step.to as usize) < machine.state_count());

    let trace: Trace = analysis.trace(["c", "a", "b"], None)?;
    let last: Step = trace.steps().last().unwrap();
    let tick: &Tick = &last.ticks[0];
    assert!(
        last.revealed
            && tick.revealed
            && last.joint == ["6"]
            && last.actual == ["6"]
            && tick.joint == ["6"]
    );
    assert!(
        last.event.as_deref() == Some("b")
            && last.believed == tick.believed
            && last.outputs[1].is_empty()
    );
    assert!(
        !analysis.trace(["a"], Some(Scope::Local))?.steps().last().unwrap().outputs[1].is_empty()
    );

    let repairs: Repairs = analysis.repair(Goal::Opaque, EditKinds::Hide)?;
    let repair: &Repair = &repairs.found[0];
    assert!(
        repairs.limit.is_none()
            && matches!(&repair.edits[0], Edit::Hide { intruder, .. } if intruder == "I1")
    );
    assert!(repair.model().check(&settings)?.is_opaque);

    monitor.cancel();
    let error = Model::open("no such model").unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::Io | ErrorKind::Input) && error.check_so_far().is_none()
    );
    Ok(())
}
