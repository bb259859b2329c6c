//! Holds the published schema to the reader.

use serde_json::{Value, json};

use super::{VERSION, components, language, read};
use crate::formats::tests::{FULL_MODEL, MODEL_OF_COMPONENTS, try_read};
use crate::model::{MAX_INTRUDERS, Notion};

fn schema() -> Value {
    serde_json::from_str(include_str!("../../../../assets/model.schema.json")).unwrap()
}

/// Knows just the keywords that the schema uses.
fn allows(root: &Value, schema: &Value, value: &Value) -> bool {
    let (items, fields) = (value.as_array(), value.as_object());
    let has_type = |name: &Value| match name.as_str().unwrap() {
        "object" => value.is_object(),
        "array" => value.is_array(),
        "string" => value.is_string(),
        "integer" => value.is_i64(),
        other => panic!("unknown type {other}"),
    };
    schema != false
        && schema.as_object().unwrap().iter().all(|(keyword, rule)| {
            let (list, number) = (|| rule.as_array().unwrap(), || rule.as_u64().unwrap() as usize);
            let keys = || fields.into_iter().flatten();
            match keyword.as_str() {
                "$schema" | "$defs" | "title" | "description" | "default" => true,
                "$ref" => allows(root, root.pointer(&rule.as_str().unwrap()[1..]).unwrap(), value),
                "type" if rule.is_array() => list().iter().any(has_type),
                "type" => has_type(rule),
                "enum" => list().contains(value),
                "oneOf" => list().iter().filter(|option| allows(root, option, value)).count() == 1,
                "minimum" => value.as_i64().is_none_or(|given| given >= number() as i64),
                "minLength" => value.as_str().is_none_or(|text| text.len() >= number()),
                "minItems" => items.is_none_or(|items| items.len() >= number()),
                "maxItems" => items.is_none_or(|items| items.len() <= number()),
                "uniqueItems" => {
                    items.is_none_or(|v| (0..v.len()).all(|at| !v[..at].contains(&v[at])))
                }
                "items" => items.into_iter().flatten().all(|item| allows(root, rule, item)),
                "required" => list().iter().all(|key| value.get(key.as_str().unwrap()).is_some()),
                "dependentRequired" => keys().all(|(key, _)| {
                    rule[key]
                        .as_array()
                        .into_iter()
                        .flatten()
                        .all(|other| value.get(other.as_str().unwrap()).is_some())
                }),
                "minProperties" => fields.is_none_or(|fields| fields.len() >= number()),
                "additionalProperties" if rule.is_object() => {
                    keys().all(|(_, field)| allows(root, rule, field))
                }
                "additionalProperties" => {
                    keys().all(|(key, _)| schema["properties"].get(key).is_some())
                }
                "properties" => keys().all(|(k, v)| rule.get(k).is_none_or(|r| allows(root, r, v))),
                other => panic!("unknown keyword {other}"),
            }
        })
}

/// Copies of `value` with one part replaced, removed, repeated or added.
fn edits(value: &Value) -> Vec<Value> {
    let mut all =
        vec![json!(null), json!(1.5), json!(-1), json!(2), json!(""), json!([]), json!({})];
    let mut edited = |edit: &dyn Fn(&mut Value)| {
        all.push(value.clone());
        edit(all.last_mut().unwrap());
    };
    for (at, item) in value.as_array().into_iter().flatten().enumerate() {
        edited(&|list| drop(list.as_array_mut().unwrap().remove(at)));
        edited(&|list| list.as_array_mut().unwrap().push(item.clone()));
        edits(item).iter().for_each(|new| edited(&|list| list[at] = new.clone()));
    }
    for (key, field) in value.as_object().into_iter().flatten() {
        edited(&|object| drop(object.as_object_mut().unwrap().remove(key)));
        edited(&|object| object[format!("{key}x")] = field.clone());
        edits(field).iter().for_each(|new| edited(&|object| object[key] = new.clone()));
    }
    all
}

#[test]
fn schema_and_reader_agree_on_every_edit_of_a_full_model() {
    const BEYOND_A_SCHEMA: [&str; 7] = [
        "there is no state",
        "there is no event",
        "are named",
        "not an initial",
        "is both secret",
        "there is no component",
        "is not among",
    ];
    let (schema, models) = (schema(), full_models());
    assert!(models.iter().all(|model| allows(&schema, &schema, model)));
    for edited in models.iter().flat_map(edits) {
        let is_allowed = allows(&schema, &schema, &edited);
        match try_read(edited.to_string(), &Default::default()) {
            Ok(_) => assert!(is_allowed, "only the schema refuses {edited}"),
            Err(error) => {
                let is_about_names = BEYOND_A_SCHEMA.iter().any(|cause| error.contains(cause));
                assert!(!is_allowed || is_about_names, "only the reader refuses {edited}: {error}");
            }
        }
    }
}

#[test]
fn schema_lists_what_the_reader_knows() {
    let schema = schema();
    let assert_keys = |objects: &[&Value], known: &[&str]| {
        let properties = objects.iter().map(|object| object["properties"].as_object().unwrap());
        let mut listed: Vec<_> = properties.flat_map(|keys| keys.keys()).collect();
        let mut known = known.to_vec();
        listed.sort();
        known.sort();
        assert_eq!(listed, known);
    };
    let (keys, languages) = (&schema["properties"], &schema["$defs"]["language"]["oneOf"]);
    assert_keys(&[&schema], read::KEYS);
    assert!(
        read::KEYS.iter().all(|key| full_models().iter().any(|model| model.get(key).is_some()))
    );
    assert_keys(&[&keys["components"]["items"]], components::KEYS);
    assert_keys(&[&keys["intruders"]["items"]], read::INTRUDER_KEYS);
    assert_keys(&[&languages[0], &languages[1]], language::KEYS);
    assert_eq!(keys["notion"]["enum"], json!(Notion::ALL.map(Notion::name)));
    assert_eq!(keys["version"]["enum"], json!([1, VERSION]));
    assert_eq!(keys["intruders"]["maxItems"], MAX_INTRUDERS);
}

fn full_models() -> [Value; 2] {
    [FULL_MODEL, MODEL_OF_COMPONENTS].map(|text| serde_json::from_str(text).unwrap())
}
