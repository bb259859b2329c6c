//! A lesson on paper: each model, its questions, and room to answer or worked answers.
//!
//! On screen a step can speak of the answer before it. On paper all steps are seen at once, so
//! whatever could answer another question is left out.

mod facts;
mod figures;
mod html;
mod question;
mod solution;
#[cfg(test)]
mod tests;

use super::{Aid, Answer, EstimateTask, Lesson, LessonStep, Student, Task, show_points};
use crate::analysis::Script;
use crate::budget::{Budget, Outcome};
use crate::report::verdicts::Property;
use crate::text;
use html::tag;
pub(crate) use html::{Html, document};

#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// Those of the built-in lessons are written for the screen.
    pub has_texts: bool,
    pub has_solutions: bool,
}

/// All of a sheet but its header, which is the same for students who have the same models.
#[derive(Clone)]
pub(crate) struct Sheet {
    heading: String,
    body: Html,
    /// What the teacher should know before handing it out.
    pub notes: Vec<String>,
    /// The questions that cannot be answered, with the cause.
    pub faults: Vec<String>,
}

/// A step with a task.
#[derive(Clone, Copy)]
struct Question<'a> {
    number: usize,
    step: &'a LessonStep,
    task: &'a Task,
}

fn paragraphs(words: &str) -> Html {
    words.lines().filter(|line| !line.trim().is_empty()).map(|line| tag("p", line)).collect()
}

/// With a blank for the mark.
fn out_of(points: f64) -> Html {
    tag("span.blank", "") + format!(" / {}", show_points(points))
}

impl Sheet {
    pub fn new(lesson: &Lesson, style: Style, budget: &Budget) -> Outcome<Self> {
        let tasks = lesson.steps.iter().filter_map(|step| Some((step, step.task.as_ref()?)));
        let questions: Vec<Question> =
            tasks.zip(1..).map(|((step, task), number)| Question { number, step, task }).collect();
        let total = tag("p.total", Html::from("Total ") + out_of(lesson.points()));
        let mut sheet = Self {
            heading: lesson.title.clone() + if style.has_solutions { " (solutions)" } else { "" },
            body: total + paragraphs(if style.has_texts { &lesson.summary } else { "" }),
            notes: spoilers(&questions, budget)?,
            faults: Vec::new(),
        };
        let texts = sheet.texts(lesson, style);

        // A part is a stretch of steps on one model.
        let mut asked = questions.iter();
        let steps = lesson.steps.iter().zip(texts).map(|(step, text)| {
            (step, text, step.task.as_ref().and_then(|_| asked.next().copied()))
        });
        let steps: Vec<_> = steps.filter(|it| !it.1.is_empty() || it.2.is_some()).collect();
        let parts: Vec<_> =
            steps.chunk_by(|a, b| a.0.pipeline.plant.model == b.0.pipeline.plant.model).collect();
        for (part, letter) in parts.iter().zip(('A'..='Z').cycle()) {
            let own: Vec<Question> = part.iter().filter_map(|it| it.2).collect();
            let (opening, rest) =
                part.split_at(part.iter().take_while(|it| it.2.is_none()).count());
            let name = if parts.len() > 1 { format!("Plant {letter}") } else { String::new() };
            let plant = tag("h2", &name)
                + opening.iter().map(|it| paragraphs(it.1)).collect::<Html>()
                + figures::plant(part[0].0, &own, &mut sheet.faults, budget)?;
            let mut section = tag("div.plant", plant);
            for &(_, text, question) in rest {
                section += match question {
                    Some(it) => sheet.question(it, &questions, (&name, text), style, budget)?,
                    None => paragraphs(text),
                };
            }
            sheet.body += tag("section", section);
        }
        Ok(sheet)
    }

    /// Each step's text, or nothing. In homework any step can be read at any time, so its author has
    /// kept answers out of the tasks' texts.
    fn texts<'a>(&mut self, lesson: &'a Lesson, style: Style) -> Vec<&'a str> {
        let (mut texts, mut left_out) = (Vec::new(), Vec::new());
        for (at, step) in lesson.steps.iter().enumerate() {
            let is_sequel = lesson
                .tasks()
                .any(|(before, it)| before < at && it.model_number == step.model_number);
            let may_tell = is_sequel && !(lesson.is_homework && step.task.is_some());
            left_out.extend((style.has_texts && may_tell).then(|| format!("step {}", at + 1)));
            texts.push(if style.has_texts && !may_tell { step.text.trim() } else { "" });
        }
        if !left_out.is_empty() {
            self.notes.push(format!(
                "the text of {} is left out, since it may tell an earlier answer{}",
                text::list(left_out, "and"),
                if lesson.is_homework {
                    ""
                } else {
                    "; with \"mode\": \"homework\", tasks keep theirs"
                }
            ));
        }
        texts
    }

    fn question(
        &mut self,
        question: Question,
        all: &[Question],
        (plant, text): (&str, &str),
        style: Style,
        budget: &Budget,
    ) -> Outcome<Html> {
        let (number, right) = (question.number, question.step.right_answer(budget)?);
        let product = match question.task {
            Task::Prune => figures::product(question, all, budget)?,
            _ => Ok(Html::default()),
        };
        let fault = (right.as_ref().err().map(|cause| format!("has no answer: {cause}")))
            .or(product.as_ref().err().map(|cause| format!("cannot be printed: {cause}")));
        self.faults.extend(fault.map(|fault| format!("question {number} {fault}")));
        let answer = match right {
            _ if !style.has_solutions => question.room(),
            Ok(answer) => tag("div.solution", question.solution(answer, budget)?),
            Err(cause) => tag("div.solution", format!("There is no answer: {cause}.")),
        };
        // It names its plant, which may be on the page before.
        let heading = tag(
            "h3",
            tag("span.points", out_of(question.step.points))
                + format!("Question {number} ")
                + tag("span.about", plant),
        );
        let words = heading + paragraphs(text) + question.words(all);
        Ok(tag("div.question", words + product.unwrap_or_default() + answer))
    }

    /// With a line to write the name on, for a student who has none.
    pub fn headed(&self, student: &Student) -> Html {
        let name = match &*student.name {
            "" => Html::from("Name ") + tag("span.blank", ""),
            name => tag("b", name),
        };
        let header = tag("div", tag("h1", &self.heading) + tag("span.name", name));
        tag("article", tag("header", header) + tag("div.sheet", self.body.clone()))
    }
}

impl Question<'_> {
    /// Itself among them.
    fn on_its_model<'a, 'b>(
        &self,
        all: &'a [Question<'b>],
    ) -> impl Iterator<Item = &'a Question<'b>> {
        all.iter().filter(|other| other.step.model_number == self.step.model_number)
    }
}

/// Where one question cannot be asked without helping with another.
fn spoilers(all: &[Question], budget: &Budget) -> Outcome<Vec<String>> {
    let mut notes = Vec::new();
    for spoilt in all {
        let is_about_the_product = matches!(
            spoilt.task,
            Task::Verdict(Property::JcsoEnforceable | Property::LocalFunctions)
        );
        let answers = |run| spoilt.step.judge(&Answer::Run(run), budget).map(|it| it.is_right);
        for other in spoilt.on_its_model(all) {
            let is_its_model = other.step.pipeline.plant.model == spoilt.step.pipeline.plant.model;
            let what = match (other.task, other.run(), spoilt.task) {
                (Task::Prune, _, task)
                    if task.is_given_away_by(Aid::Product) && !is_about_the_product =>
                {
                    "shows the product, which helps with"
                }
                (_, Some(run), Task::Leak(_))
                    if is_its_model && answers(Script::plain(run.to_vec()))? =>
                {
                    "names a run that answers"
                }
                (Task::Estimate(EstimateTask { outputs: Some(_), .. }), _, Task::Insert(..))
                    if is_its_model && answers(other.step.prompts[0].sequel.clone())? =>
                {
                    "names outputs that answer"
                }
                _ => continue,
            };
            notes.push(format!("question {} {what} question {}", other.number, spoilt.number));
            break;
        }
    }
    Ok(notes)
}
