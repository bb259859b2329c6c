//! `opx learn --print`

use super::learn::LearnArgs;
use super::{Context, Exit, Failure};
use crate::lesson::LessonFile;
use crate::lesson::sheet::{self, Sheet, Style};

pub(super) fn run(context: &mut Context, args: LearnArgs) -> Result<Exit, Failure> {
    let wanted = args.lesson.unwrap_or_default();
    context.protect(&wanted)?;
    let file = LessonFile::find(&wanted)?;
    let students = args.class.read(context)?.unwrap_or(vec![args.student.unwrap_or_default()]);
    let style = Style { has_texts: !file.is_built_in(), has_solutions: args.solutions };

    let lesson = file.read(&students[0])?;
    let mut sheet = Sheet::new(&lesson, style, &context.budget)?;
    let mut messages: Vec<String> = sheet.notes.iter().map(|it| format!("note: {it}")).collect();
    if lesson.is_personal() && students[0].name.is_empty() {
        messages.push("note: --student or --roster gives each student models of their own".into());
    }
    let (mut pages, mut is_sound) = (Vec::new(), true);
    for (at, student) in students.iter().enumerate() {
        if at > 0 && lesson.is_personal() {
            sheet = Sheet::new(&file.read(student)?, style, &context.budget)?;
        }
        if at == 0 || lesson.is_personal() {
            let is_own = lesson.is_personal() && !student.name.is_empty();
            let whose = if is_own { format!("for {}, ", student.show()) } else { String::new() };
            messages.extend(sheet.faults.iter().map(|fault| format!("warning: {whose}{fault}")));
            is_sound &= sheet.faults.is_empty();
        }
        pages.push(sheet.headed(student));
    }
    context.console.raw(&sheet::document(&lesson.title, pages));
    messages.dedup();
    messages.iter().for_each(|message| context.console.notify(message));
    Ok(Some(is_sound).into())
}
