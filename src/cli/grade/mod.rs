//! `opx grade`: reading a class's hand-ins, and having each judged.

mod class;
mod folder;
mod gradebook;
mod report;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};

use super::extensions::implied_format;
use super::overwrite::is_same_file;
use super::roster::RosterArgs;
use super::{Context, Exit, Failure};
use crate::budget::Budget;
use crate::formats::{Diagnostic, Input};
use crate::lesson::{Graded, Grader, HandIn, Lesson, LessonFile, Student};
use crate::text;
use class::Class;
use folder::Found;
use gradebook::Gradebook;

#[derive(Args)]
pub(super) struct GradeArgs {
    /// The lesson file that the students were given
    #[arg(value_hint = ValueHint::FilePath)]
    lesson: PathBuf,
    /// The files that they handed in, or folders of them
    #[arg(required = true, value_name = "HAND-IN", value_hint = ValueHint::AnyPath)]
    pub hand_ins: Vec<PathBuf>,
    #[command(flatten)]
    roster: RosterArgs,
    /// Take the name in a hand-in for this one on the roster; repeats
    #[arg(
        long = "match",
        value_name = "TYPED=NAME",
        requires = "roster",
        allow_hyphen_values = true
    )]
    matches: Vec<String>,
    /// Print a gradebook; excel is CSV with a byte-order mark [default: from the extension of --output]
    #[arg(long, conflicts_with = "json")]
    format: Option<GradeFormat>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum GradeFormat {
    Csv,
    Excel,
    Json,
}

/// One hand-in that could be graded.
struct Paper {
    file: String,
    /// As the roster has the name, if it does.
    student: Student,
    hand_in: HandIn,
    graded: Graded,
    /// For each step. A share of an observer depends on the student's own model.
    points: Vec<f64>,
    total: f64,
}

struct Examiner<'a> {
    file: &'a LessonFile,
    /// As a student without a name has it.
    lesson: &'a Lesson,
    grader: Grader,
}

/// Why a file was not graded, and the name in it if that could be read.
type Refusal = Box<(Diagnostic, Option<Student>)>;

impl Examiner<'_> {
    fn grade(&self, path: &Path, budget: &Budget) -> Result<Paper, Refusal> {
        let Input { label, bytes, .. } = Input::file(path).map_err(|fault| (fault, None))?;
        let hand_in = HandIn::read(&label, &bytes).map_err(|fault| (fault, None))?;
        let student = hand_in.student.clone();
        self.judge(label, hand_in, budget).map_err(|fault| (fault, Some(student)).into())
    }

    fn judge(&self, label: String, hand_in: HandIn, budget: &Budget) -> Result<Paper, Diagnostic> {
        let own = self.lesson.is_personal().then(|| self.file.read(&hand_in.student)).transpose();
        let own = own.map_err(|error| Diagnostic::new(&label, error.summary()))?;
        let lesson = own.as_ref().unwrap_or(self.lesson);
        let hand_in = hand_in.renumbered_for(lesson);
        let graded = self.grader.grade(lesson, &label, &hand_in, budget)?;
        let steps = graded.standings.iter().zip(&lesson.steps);
        let points = steps.map(|(standing, step)| standing.points(step)).collect();
        let total = lesson.earned(&graded.standings);
        Ok(Paper { points, total, file: label, student: hand_in.student.clone(), hand_in, graded })
    }

    /// On all cores, since each student's models are generated again. The order is kept.
    fn grade_all(&self, paths: &[PathBuf], budget: &Budget) -> Vec<Result<Paper, Refusal>> {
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
            let threads: Vec<_> =
                paths.chunks(paths.len().div_ceil(cores).max(1)).map(start).collect();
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
    let (fullest, name) = (&papers[0], &papers[0].student.name);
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

/// The hand-ins, and the other files that a teacher may want to look at.
fn gather(context: &Context, args: &GradeArgs) -> Result<Found, Diagnostic> {
    let mut found = Found::default();
    args.hand_ins.iter().try_for_each(|path| found.add(path))?;
    found.hand_ins.iter().chain([&args.lesson]).try_for_each(|path| context.protect(path))?;
    let own = [Some(&args.lesson), args.roster.roster.as_ref(), context.common.output.as_ref()];
    found.strays.retain(|stray| !own.iter().flatten().any(|own| is_same_file(stray, own)));
    if found.hand_ins.is_empty() && args.roster.roster.is_none() {
        let folder = args.hand_ins[0].to_string_lossy();
        return Err(Diagnostic::new(&folder, "this folder holds no hand-in"));
    }
    Ok(found)
}

pub(super) fn run(context: &mut Context, args: &GradeArgs) -> Result<Exit, Failure> {
    let Found { hand_ins, strays } = gather(context, args)?;
    let class = args.roster.read(context)?.map(|all| Class::new(all, &args.matches)).transpose()?;
    let file = LessonFile::find(&args.lesson)?;
    let lesson = file.read(&Student::default())?;
    let examiner = Examiner { file: &file, lesson: &lesson, grader: Grader::default() };
    let listed =
        |typed: &Student| class.as_ref().and_then(|it| it.find(typed)).unwrap_or(typed).clone();
    let (mut by_student, mut refused) = (BTreeMap::<String, Vec<Paper>>::new(), Vec::new());
    let mut heard_from = BTreeSet::new();
    for result in examiner.grade_all(&hand_ins, &context.budget) {
        match result {
            Ok(paper) => {
                let paper = Paper { student: listed(&paper.student), ..paper };
                heard_from.insert(paper.student.key());
                by_student.entry(paper.student.key()).or_default().push(paper);
            }
            Err(refusal) => {
                let (fault, student) = *refusal;
                heard_from.extend(student.map(|student| listed(&student).key()));
                refused.push(fault);
            }
        }
    }
    let mut papers: Vec<Paper> =
        by_student.into_values().filter_map(|papers| settle(papers, &mut refused)).collect();
    papers.sort_by(|a, b| text::natural_order(&a.student.key(), &b.student.key()));

    let implied = context.common.output.as_deref().and_then(implied_format);
    let book = Gradebook { lesson, papers, refused, strays, class, heard_from };
    let console = &mut context.console;
    let format = args.format.or(context.common.json.then_some(GradeFormat::Json)).or(implied);
    match format {
        Some(GradeFormat::Json) => console.json(&book.json()),
        Some(GradeFormat::Csv) => console.raw(&book.csv()),
        Some(GradeFormat::Excel) => console.raw(&format!("\u{feff}{}", book.csv())),
        None => book.print(console),
    }
    for remark in book.remarks(format == Some(GradeFormat::Excel)) {
        match format {
            None => console.line(format!("\n{remark}")),
            Some(_) => console.notify(format!("note: {remark}")),
        }
    }
    book.refused.iter().for_each(|fault| console.notify(fault));
    Ok(if book.refused.is_empty() { Exit::Holds } else { Exit::BadInput })
}
