//! The lesson file.

use std::path::Path;
use std::sync::Arc;

use super::marks::rounded;
use super::source::{self, Seed, Source};
use super::{Aid, EstimateTask, Facts, Lesson, LessonStep, Student, Task, VIEWS};
use crate::analysis::repair::Goal;
use crate::analysis::{Options, Outputs, Rule, Scope, Script, Study, run};
use crate::budget::{Budget, Limits};
use crate::formats::json::{Document, Object, Value};
use crate::formats::{self, Diagnostic, Insertion, SavedRun};
use crate::model::{DeriveError, EventId, IntruderId, Knower, Notion, Plant, by_intruder};
use crate::render::graphs::Part;
use crate::report::verdicts::{self, Property};
use crate::text;

const VERSION: u64 = 3;
/// Each key that version 1 lacks, with the version that brought it.
const LATER_KEYS: [(&str, u64); 5] =
    [("mode", 2), ("generate", 2), ("limits", 3), ("points", 3), ("attempts", 3)];
const MOST_POINTS: f64 = 1e6;
const STEP_KEYS: [&str; 13] = [
    "text",
    "model",
    "generate",
    "notion",
    "k",
    "rule",
    "max_insert",
    "view",
    "show",
    "run",
    "insertion",
    "iteration",
    "task",
];
const TASK_KEYS: [&str; 12] = [
    "kind", "points", "attempts", "of", "events", "event", "outputs", "tick", "ago", "property",
    "scope", "goal",
];
const TASK_KINDS: [&str; 8] =
    ["play", "estimate", "observer", "leak", "verdict", "insert", "prune", "repair"];

pub(super) type Read<T> = Result<T, Diagnostic>;

pub(super) fn reading_budget() -> Budget {
    Budget::new(Limits { memory: Some(2 << 30), time: None })
}

fn one_of<T: Copy>(
    value: Option<Value>,
    kind: &str,
    values: &[T],
    name: fn(T) -> &'static str,
) -> Read<Option<T>> {
    let names: Vec<&str> = values.iter().map(|&value| name(value)).collect();
    value.map(|value| Ok(values[value.choice(kind, &names)?])).transpose()
}

fn small_number(value: Option<Value>) -> Read<Option<u32>> {
    value
        .map(|value| {
            u32::try_from(value.integer()?).map_err(|_| value.error("this number is too large"))
        })
        .transpose()
}

impl Lesson {
    /// Model files are looked for in `folder`.
    pub fn read(file: &str, bytes: &[u8], folder: Option<&Path>, student: &Student) -> Read<Self> {
        let (document, _) = Document::read(file, bytes)?;
        let keys = ["version", "title", "summary", "mode", "model", "generate", "steps"];
        let root = document.root().versioned_object(&keys, VERSION)?;
        // A file that names no version was written before there was a third.
        let version = root.get("version").map_or(Ok(2), Value::integer)?;
        let title = root.require("title")?.string()?;
        let listed = root.require("steps")?;
        let written = listed.items()?.map(|step| step.object(&STEP_KEYS));
        let written = written.collect::<Read<Vec<_>>>()?;
        refuse_later_keys(document.root(), version)?;
        // Who brings a model in, with its number: a step's own, and 0 at the top.
        let owners = (1..).zip(&written).filter(|(_, step)| source::is_in(step));
        let mut owners = [(0, &root)].into_iter().chain(owners).peekable();
        let mut unlinked = Vec::new();
        while let Some((number, owner)) = owners.next() {
            let end = owners.peek().map_or(written.len(), |next| next.0 - 1);
            let on_it = &written[unlinked.len()..end];
            let seed = Seed { place: format!("{}/{number}", text::normalize(&title)), student };
            unlinked.extend(source::steps(owner, folder, &seed, |source| {
                on_it.iter().map(|step| read_step(step, number, source.clone())).collect()
            })?);
        }
        let mut steps: Vec<LessonStep> = Vec::new();
        for mut step in unlinked {
            // A model may be named again.
            let is_same =
                |other: &&LessonStep| other.pipeline.plant.model == step.pipeline.plant.model;
            step.model_number =
                steps.iter().find(is_same).map_or(step.model_number, |other| other.model_number);
            for earlier in steps.iter_mut().filter(|it| it.model_number == step.model_number) {
                earlier.has_follow_up |=
                    step.task.as_ref().is_some_and(|task| task.is_given_away_by(Aid::Why));
            }
            steps.push(step);
        }
        if steps.is_empty() {
            return Err(listed.error("a lesson needs at least one step"));
        }
        let summary = root.get("summary").map(Value::string).transpose()?.unwrap_or_default();
        let mode = root.get("mode").map(|mode| mode.choice("mode", &["lesson", "homework"]));
        let is_homework = mode.transpose()? == Some(1);
        Ok(Self {
            title: title.into(),
            summary: summary.into(),
            is_homework,
            has_points: version >= 3,
            steps,
            builds_on: 0,
        })
    }
}

/// Looks into `generate`, the steps and their tasks. What is no object is reported where it is read.
fn refuse_later_keys(object: Value, version: u64) -> Read<()> {
    for (key, value) in object.entries().unwrap_or_default() {
        let key = key.string()?;
        if let Some((_, since)) = LATER_KEYS.iter().find(|it| it.0 == key && it.1 > version) {
            let error = value.error(format!("version {version} has no \"{key}\""));
            return Err(error.with_help(format!("write \"version\": {since}")));
        }
        match &*key {
            "steps" => value.items()?.try_for_each(|step| refuse_later_keys(step, version))?,
            "generate" | "task" => refuse_later_keys(value, version)?,
            _ => {}
        }
    }
    Ok(())
}

/// The points and the attempts of a step's task.
fn read_marking(step: &Object, task: Option<&Task>) -> Read<(f64, Option<usize>)> {
    let Some(keys) = step.get("task") else { return Ok((0.0, None)) };
    let keys = keys.object(&TASK_KEYS)?;
    let points = keys.get("points").map_or(Ok(1.0), |value| match value.decimal()? {
        points if points <= MOST_POINTS && points == rounded(points) => Ok(points),
        _ => Err(value.error("points go up to a million, with at most two decimals")),
    })?;
    let attempts = match small_number(keys.get("attempts"))? {
        Some(0) => {
            return Err(keys.require("attempts")?.error("a task needs at least one attempt"));
        }
        // After one wrong answer, the other is sure to be right.
        Some(_) if matches!(task, Some(Task::Verdict(_))) => Some(1),
        most => most.map(|most| most as usize),
    };
    Ok((points, attempts))
}

/// They would be right for some students at best.
fn refuse_named_events(step: &Object) -> Read<()> {
    let task = step.get("task").map(|task| task.object(&TASK_KEYS)).transpose()?;
    let named = step.get("run").or(task.and_then(|task| task.get("events").or(task.get("event"))));
    named.map_or(Ok(()), |value| {
        Err(value
            .error("a generated model differs for each student, so a step cannot name its events")
            .with_help("ask for an observer, leak, verdict, prune or repair, or use a fixed model"))
    })
}

fn read_step(step: &Object, model_number: usize, source: Option<Source>) -> Read<LessonStep> {
    let Source { mut model, is_generated } = source.ok_or_else(|| {
        step.error("this step has no model")
            .with_help("give \"model\" here, in an earlier step, or at the top")
    })?;
    if is_generated {
        refuse_named_events(step)?;
    }
    // A description tells the model's story to its end.
    model.description.clear();
    model.notion =
        one_of(step.get("notion"), "notion", &Notion::ALL, Notion::name)?.unwrap_or(model.notion);
    model.k = step.get("k").map(Value::integer).transpose()?.or(model.k);
    let rule = one_of(step.get("rule"), "rule", &Rule::ALL, Rule::name)?.unwrap_or_default();
    let options = Options { rule, max_insert: small_number(step.get("max_insert"))? };
    let study = Arc::new(Study::new(Arc::new(model), options));
    let pipeline = study.whole(&reading_budget()).map_err(|error| match error {
        DeriveError::Gap(gap) => step.error(gap.cause()),
        DeriveError::Stopped(stop) => step.error(stop.to_string()),
    })?;

    let plant = pipeline.plant.clone();
    let events =
        step.get("run").map(|value| read_run(value, &plant, &[])).transpose()?.unwrap_or_default();
    let task = step.get("task").map(|value| read_task(value, &plant, &events)).transpose()?;
    let is_manual = matches!(
        task,
        Some(Task::Insert(..) | Task::Estimate(EstimateTask { outputs: Some(_), .. }))
    );
    let insertion = one_of(step.get("insertion"), "insertion", &Insertion::ALL, Insertion::name)?;
    if let Some(value) = step.get("insertion").filter(|_| insertion != Some(Insertion::None)) {
        if plant.model.notion.uses_hindsight() {
            return Err(value.error(verdicts::no_enforcement(plant.model.notion)));
        } else if matches!(
            task,
            Some(Task::Estimate(_) | Task::Observer(_) | Task::Leak(_) | Task::Insert(..))
        ) && !(is_manual && insertion == Some(Insertion::Manual))
        {
            return Err(value.error("this step's task sets the insertion itself"));
        }
    }
    let insertion = if is_manual { Insertion::Manual } else { insertion.unwrap_or_default() };
    let outputs = (insertion == Insertion::Manual)
        .then(|| events.iter().map(|&event| run::as_seen(&plant.model, event)).collect());
    let read_part = |value: Value| {
        let typed = value.string()?;
        Part::named(&plant.model, &typed)
            .map_err(|fault| value.error(fault.cause(&typed)).with_help(fault.help(&[])))
    };
    let show = step
        .get("show")
        .map(|parts| parts.items()?.map(read_part).collect::<Read<Vec<_>>>())
        .transpose()?;
    let shows_situations = show.iter().flatten().any(|&part| part == Part::Situations);
    let default_view =
        if shows_situations || matches!(task, Some(Task::Prune)) { "product" } else { "plant" };
    let (points, attempts) = read_marking(step, task.as_ref())?;
    let step = LessonStep {
        points,
        attempts,
        prompts: Arc::default(),
        facts: Facts::default(),
        model_number,
        is_generated,
        has_follow_up: false,
        fingerprint: Default::default(),
        text: step.require("text")?.string()?.into(),
        view: step
            .get("view")
            .map(|value| value.choice("view", &VIEWS))
            .transpose()?
            .or(VIEWS.iter().position(|&view| view == default_view))
            .unwrap_or(0),
        show: show.filter(|parts| !parts.is_empty()),
        run: SavedRun { insertion, script: Script { events, outputs } },
        iteration: small_number(step.get("iteration"))?.unwrap_or(0),
        task,
        study,
        pipeline,
    };
    Ok(LessonStep { prompts: step.make_prompts().into(), facts: step.gather_facts(), ..step })
}

fn read_run(value: Value, plant: &Plant, before: &[EventId]) -> Read<Vec<EventId>> {
    formats::read_run(&plant.model, before, &value.string()?).map_err(|cause| value.error(cause))
}

fn read_task(value: Value, plant: &Plant, run: &[EventId]) -> Read<Task> {
    let kind = TASK_KINDS
        [value.object(&TASK_KEYS)?.require("kind")?.choice("kind of task", &TASK_KINDS)?];
    let own_keys: &[&str] = match kind {
        "play" => &["events"],
        "estimate" => &["of", "event", "outputs", "tick", "ago"],
        "observer" | "leak" => &["of"],
        "verdict" => &["property", "of"],
        "insert" => &["events", "scope"],
        "repair" => &["goal"],
        _ => &[],
    };
    let task = value.object(&[&["kind", "points", "attempts"], own_keys].concat())?;
    let whose = || match task.get("of") {
        None if plant.intruder_count() == 1 => Ok(Knower::Intruder(IntruderId(0))),
        _ => {
            let names: Vec<&str> = plant
                .model
                .intruders
                .iter()
                .map(|intruder| intruder.name.as_str())
                .chain(["joint"])
                .collect();
            let at = task.require("of")?.choice("intruder", &names)?;
            Ok(plant.intruders().nth(at).map_or(Knower::Coordinator, Knower::Intruder))
        }
    };
    let intruder = || match whose()? {
        Knower::Intruder(intruder) => Ok(intruder),
        Knower::Coordinator => Err::<_, Diagnostic>(
            value.error("this task is about one intruder, not the joint estimate"),
        ),
    };
    let task = match kind {
        "play" => Task::Play(read_run(task.require("events")?, plant, &[])?),
        "estimate" => Task::Estimate(read_estimate(&task, whose()?, plant, run)?),
        "observer" => Task::Observer(intruder()?),
        "leak" => Task::Leak(whose()?),
        "insert" => {
            let scope =
                one_of(task.get("scope"), "scope", &[Scope::Joint, Scope::Local], Scope::name)?;
            Task::Insert(
                read_run(task.require("events")?, plant, &[])?,
                scope.unwrap_or(Scope::Joint),
            )
        }
        "repair" => Task::Repair(
            one_of(task.get("goal"), "goal", &Goal::ALL, Goal::name)?.unwrap_or_default(),
        ),
        "prune" => Task::Prune,
        _ => {
            let names =
                ["cso", "dcso", "jcso", "dcso-enforceable", "jcso-enforceable", "local-functions"];
            let others = [
                Property::Dcso,
                Property::Jcso,
                Property::DcsoEnforceable,
                Property::JcsoEnforceable,
                Property::LocalFunctions,
            ];
            Task::Verdict(
                match task.require("property")?.choice("property", &names)?.checked_sub(1) {
                    None => Property::Cso(intruder()?),
                    Some(at) => others[at],
                },
            )
        }
    };
    let works_with_hindsight = match &task {
        Task::Play(_)
        | Task::Observer(_)
        | Task::Leak(Knower::Intruder(_))
        | Task::Verdict(Property::Cso(_) | Property::Dcso)
        | Task::Repair(Goal::Opaque) => true,
        Task::Estimate(estimate) => {
            estimate.whose != Knower::Coordinator && estimate.outputs.is_none()
        }
        _ => false,
    };
    if plant.model.notion.uses_hindsight() && !works_with_hindsight {
        return Err(value.error(verdicts::no_enforcement(plant.model.notion)));
    }
    Ok(task)
}

fn read_estimate(
    task: &Object,
    whose: Knower,
    plant: &Plant,
    run: &[EventId],
) -> Read<EstimateTask> {
    let named = task.require("event")?;
    let event = named.id_in(&plant.model.events, "event")?;
    let whole = [run, &[event]].concat();
    if let Some(cause) = formats::impossible_event(&plant.model, &whole) {
        return Err(named.error(cause));
    }
    let read_outputs = |listed: Value| {
        if listed.items()?.len() != plant.intruder_count() {
            return Err(listed.error("there must be one output for each intruder"));
        }
        let read_output = |(i, value): (IntruderId, Value)| {
            let output = formats::read_events(&plant.model.events, &value.string()?)
                .map_err(|cause| value.error(cause))?;
            run::malformed(&plant.model, i, event, &output)
                .map_or(Ok(output), |cause| Err(value.error(cause)))
        };
        by_intruder(listed.items()?).map(read_output).collect::<Read<Outputs>>()
    };
    let outputs = task.get("outputs").map(read_outputs).transpose()?;
    let ticks = outputs
        .iter()
        .flatten()
        .map(Vec::len)
        .fold(usize::from(outputs.is_some() && plant.actual_sight().sees(event)), usize::max);
    let tick = small_number(task.get("tick"))?.map(|tick| tick as usize);
    if let Some(value) =
        task.get("tick").filter(|_| tick.is_some_and(|tick| !(1..=ticks).contains(&tick)))
    {
        return Err(
            value.error(format!("the task's \"outputs\" have {}", text::count(ticks, "tick")))
        );
    }
    let ago = small_number(task.get("ago"))?.unwrap_or(0) as usize;
    let observations = if let (Knower::Intruder(i), None) = (whose, &outputs) {
        plant.sight(i).project(&whole).len()
    } else {
        0
    };
    let reach = plant
        .model
        .hindsight_bound()
        .map_or(observations, |k| observations.min(k.try_into().unwrap_or(usize::MAX)));
    if let Some(value) = task.get("ago").filter(|_| ago > reach) {
        return Err(value
            .error(format!("hindsight reaches back {} here", text::count(reach, "observation"))));
    }
    Ok(EstimateTask { whose, event, outputs, tick, ago })
}
