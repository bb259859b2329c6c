//! `opx grade`: reading a class's hand-ins, and having each judged.

mod gradebook;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};

use super::roster::RosterArgs;
use super::{Context, Exit, Failure};
use crate::budget::Budget;
use crate::formats::{Diagnostic, Input};
use crate::lesson::{Graded, Grader, HandIn, Lesson, LessonFile, Student};
use crate::text;
use gradebook::Gradebook;

#[derive(Args)]
pub(super) struct GradeArgs {
    /// The lesson file that the students were given
    #[arg(value_hint = ValueHint::FilePath)]
    lesson: PathBuf,
    /// The files that they handed in
    #[arg(required = true, value_name = "HAND-IN", value_hint = ValueHint::FilePath)]
    pub hand_ins: Vec<PathBuf>,
    #[command(flatten)]
    roster: RosterArgs,
    /// Print a gradebook in place of the report [default: from the extension of --output]
    #[arg(long, conflicts_with = "json")]
    format: Option<GradeFormat>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum GradeFormat {
    Csv,
    Json,
}

/// One hand-in that could be graded.
struct Paper {
    file: String,
    hand_in: HandIn,
    graded: Graded,
}

struct Examiner<'a> {
    file: &'a LessonFile,
    /// As a student without a name has it.
    lesson: &'a Lesson,
    grader: Grader,
}

impl Examiner<'_> {
    fn grade(&self, path: &Path, budget: &Budget) -> Result<Paper, Diagnostic> {
        let Input { label, bytes, .. } = Input::file(path)?;
        let hand_in = HandIn::read(&label, &bytes)?;
        let own = self.lesson.is_personal().then(|| self.file.read(&hand_in.student)).transpose();
        let own = own.map_err(|error| Diagnostic::new(&label, error.summary()))?;
        let lesson = own.as_ref().unwrap_or(self.lesson);
        let hand_in = hand_in.renumbered_for(lesson);
        let graded = self.grader.grade(lesson, &label, &hand_in, budget)?;
        Ok(Paper { file: label, hand_in, graded })
    }

    /// On all cores, since each student's models are generated again. The order is kept.
    fn grade_all(&self, paths: &[PathBuf], budget: &Budget) -> Vec<Result<Paper, Diagnostic>> {
        let grade = |share: &[PathBuf], budget: Budget| -> Vec<_> {
            share.iter().map(|path| self.grade(path, &budget)).collect()
        };
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        std::thread::scope(|scope| {
            let start = |share| {
                let budget = budget.clone();
                (
                    share,
                    std::thread::Builder::new().spawn_scoped(scope, move || grade(share, budget)),
                )
            };
            let threads: Vec<_> = paths.chunks(paths.len().div_ceil(cores)).map(start).collect();
            let finished = threads.into_iter().flat_map(|(share, thread)| match thread {
                Ok(thread) => {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(_) => grade(share, budget.clone()),
            });
            finished.collect()
        })
    }
}

/// The one paper of a student that counts, if the others are only earlier copies of it.
fn settle(mut papers: Vec<Paper>, refused: &mut Vec<Diagnostic>) -> Option<Paper> {
    papers.sort_by_key(|paper| std::cmp::Reverse(paper.hand_in.attempts.len()));
    let (fullest, name) = (&papers[0], &papers[0].hand_in.student.name);
    let is_copy = |paper: &Paper| fullest.hand_in.attempts.starts_with(&paper.hand_in.attempts);
    if papers.iter().all(is_copy) {
        let cause = format!("{name} also handed in {}, which holds all of this one", fullest.file);
        refused.extend(papers[1..].iter().map(|copy| Diagnostic::new(&copy.file, &cause)));
        return papers.into_iter().next();
    }
    let files = text::list(papers.iter().map(|paper| &paper.file), "and");
    let cause = format!("{name} has hand-ins that differ: {files}");
    let refusal = |paper: &Paper| {
        Diagnostic::new(&paper.file, &cause).with_help("grade again with the one that counts")
    };
    refused.extend(papers.iter().map(refusal));
    None
}

pub(super) fn run(context: &mut Context, args: &GradeArgs) -> Result<Exit, Failure> {
    args.hand_ins.iter().chain([&args.lesson]).try_for_each(|path| context.protect(path))?;
    let roster = args.roster.read(context)?.unwrap_or_default();
    let file = LessonFile::find(&args.lesson)?;
    let lesson = file.read(&Student::default())?;
    let examiner = Examiner { file: &file, lesson: &lesson, grader: Grader::default() };
    let (mut by_student, mut refused) = (BTreeMap::<String, Vec<Paper>>::new(), Vec::new());
    for result in examiner.grade_all(&args.hand_ins, &context.budget) {
        match result {
            Ok(paper) => by_student.entry(paper.hand_in.student.key()).or_default().push(paper),
            Err(fault) => refused.push(fault),
        }
    }
    let mut papers: Vec<Paper> =
        by_student.into_values().filter_map(|papers| settle(papers, &mut refused)).collect();
    papers.sort_by(|a, b| text::natural_order(&a.hand_in.student.key(), &b.hand_in.student.key()));

    let extension = context.common.output.as_ref().and_then(|path| path.extension()?.to_str());
    let implied = extension.and_then(|extension| GradeFormat::from_str(extension, true).ok());
    let book = Gradebook { lesson: &lesson, papers: &papers, refused: &refused };
    match args.format.or(context.common.json.then_some(GradeFormat::Json)).or(implied) {
        Some(GradeFormat::Json) => context.console.json(&book.json()),
        Some(GradeFormat::Csv) => context.console.raw(&book.csv()?),
        None => book.print(&mut context.console),
    }
    for student in roster {
        if papers.iter().all(|paper| paper.hand_in.student.key() != student.key()) {
            context.console.notify(format!("note: no hand-in of {}", student.show()));
        }
    }
    refused.iter().for_each(|fault| context.console.notify(fault));
    Ok(if refused.is_empty() { Exit::Holds } else { Exit::BadInput })
}
