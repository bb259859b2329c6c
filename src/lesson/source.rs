//! Where a step's model comes from: the lesson file itself, another file, the gallery or a seed.

use std::path::Path;

use super::generate::{Dice, Kind, NoModel, Recipe, USUAL_INTRUDERS, USUAL_STATES};
use super::read::{Read, reading_budget};
use super::work::Limits;
use super::{LessonStep, Student};
use crate::formats::json::{Object, Value};
use crate::formats::{self, Input, Overrides};
use crate::model::Model;
use crate::text;

#[derive(Clone)]
pub(super) struct Source {
    pub model: Model,
    pub is_generated: bool,
}

/// What the seeds of a generated model are made from.
pub(super) struct Seed<'a> {
    /// The lesson's title and the step's number.
    pub place: String,
    pub student: &'a Student,
}

pub(super) fn is_in(owner: &Object) -> bool {
    owner.get("model").or(owner.get("generate")).is_some()
}

/// The steps that `read` makes of the model that the lesson or a step brings in, if it does.
pub(super) fn steps(
    owner: &Object,
    folder: Option<&Path>,
    seed: &Seed,
    read: impl Fn(Option<Source>) -> Read<Vec<LessonStep>>,
) -> Read<Vec<LessonStep>> {
    match (owner.get("model"), owner.get("generate")) {
        (Some(_), Some(recipe)) => {
            Err(recipe.error("give either \"model\" or \"generate\", not both"))
        }
        (Some(model), None) => {
            read(Some(Source { model: stored(model, folder)?, is_generated: false }))
        }
        (None, Some(recipe)) => {
            generated(recipe, seed, |model| read(Some(Source { model, is_generated: true })))
        }
        (None, None) => read(None),
    }
}

fn read_file(label: &str, bytes: &[u8]) -> Read<Model> {
    Ok(formats::read(label, bytes, &Overrides::default())?.model)
}

fn stored(value: Value, folder: Option<&Path>) -> Read<Model> {
    if !value.is_string() {
        return formats::read_embedded(value, "lesson");
    }
    let name = value.string()?;
    let beside = folder.map(|folder| folder.join(&*name)).filter(|path| path.is_file());
    let Some(input) =
        beside.map(|path| Input::file(&path)).transpose()?.or_else(|| Input::built_in(&name))
    else {
        let near = text::closest(&name, formats::builtin::GALLERY.iter().map(|entry| entry.0));
        let help = near.map_or("opx models lists the built-in ones".into(), |near| {
            format!("did you mean \"{near}\"?")
        });
        return Err(value
            .error(format!("\"{name}\" is neither a built-in model nor a file beside the lesson"))
            .with_help(help));
    };
    read_file(&input.label, &input.bytes)
}

fn generated(
    value: Value,
    Seed { place, student }: &Seed,
    read: impl Fn(Model) -> Read<Vec<LessonStep>>,
) -> Read<Vec<LessonStep>> {
    let keys = value.object(&["kind", "states", "intruders", "limits"])?;
    let number = |key, usual| -> Read<usize> {
        let given = keys.get(key).map(Value::integer).transpose()?;
        Ok(given.map_or(usual, |number| number.try_into().unwrap_or(usize::MAX)))
    };
    let (states, intruders) =
        (number("states", USUAL_STATES)?, number("intruders", USUAL_INTRUDERS)?);
    // Every kind is looked at, so that a fault does not wait for the student who draws it.
    let recipe = |named: Value| {
        let kind = Kind::ALL[named.choice("kind of model", &Kind::ALL.map(Kind::name))?];
        let recipe = Recipe { kind, states, intruders };
        recipe.fault().map_or(Ok(recipe), |fault| Err(value.error(fault)))
    };
    let kinds = keys.require("kind")?;
    let recipes: Vec<Recipe> = match kinds.is_string() {
        true => vec![recipe(kinds)?],
        false => kinds.items()?.map(recipe).collect::<Read<_>>()?,
    };
    if recipes.is_empty() {
        return Err(kinds.error("name at least one kind"));
    }
    let draw = |recipe: Recipe, seed: &str| match recipe.generate(seed, "", &reading_budget()) {
        Ok(model) => read(read_file("generated", model.as_bytes())?),
        Err(NoModel::Impossible(cause)) => Err(value.error(cause)),
        Err(NoModel::Stopped(stop)) => Err(value.error(stop.to_string())),
    };
    let seed = format!("{place}/{}", student.key());
    let own = Dice::new(&seed).below(recipes.len());
    let Some(limits) = keys.get("limits").map(Limits::read).transpose()? else {
        return draw(recipes[own], &seed);
    };
    let search = |recipe: Recipe, seed: &str| {
        limits.first_kept(recipe.kind.name(), |number| draw(recipe, &format!("{seed}/{number}")))
    };
    // A spare of each kind, from seeds without a name. So limits fail for everyone or for nobody.
    let spares = recipes.iter().map(|&recipe| search(recipe, place)?);
    let spare = spares.collect::<Read<Vec<_>>>()?.swap_remove(own);
    Ok(search(recipes[own], &seed)?.unwrap_or(spare))
}
