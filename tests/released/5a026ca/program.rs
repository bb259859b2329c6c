//! Uses every public item of this release but `run_command_line`, which it only names.
use opacity_explorer::{Error, Leak, Model, Rule, Settings, Verdicts};

fn main() -> Result<(), Error> {
    let _: fn() -> std::process::ExitCode = opacity_explorer::run_command_line;
    let model = Model::open("two-intruders")?.clone();
    assert!(model.warnings().is_empty());
    let mut settings = Settings::default();
    settings.max_memory = Some(1 << 30);
    settings.timeout = Some(std::time::Duration::from_secs(60));

    let verdicts: Verdicts = model.check(&settings)?;
    let (name, leak): &(String, Leak) = &verdicts.leaks[0];
    assert!(!verdicts.is_opaque && verdicts.joint_leak.is_some());
    assert_eq!(
        (name.as_str(), leak.observed.len(), leak.run.len(), leak.steps_ago),
        ("I1", 1, 1, 0)
    );
    for rule in [Rule::Paper, Rule::Coordinator, Rule::Consistent] {
        settings.rule = rule;
        settings.max_insert = Some(0);
        assert!(!model.is_enforceable(&settings)?);
    }
    let error: Error = Model::parse("{").unwrap_err();
    assert!(!error.is_limit() && !error.to_string().is_empty());
    Ok(())
}
