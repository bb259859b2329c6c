//! Where the tasks of built-in lessons stood in earlier releases. A hand-in names a task by its
//! step, so one that was begun then is renumbered as it is read.

use super::{Attempt, HandIn, Lesson, identity};

/// Each task's place and fingerprint. A lesson that gains a step gets a row, and keeps its tasks.
const EDITIONS: [&[(usize, &str)]; 2] = [
    // The product
    &[
        (1, "27b7f6c31d05c19f"),
        (2, "ff0e9b723e46aa30"),
        (3, "a032f252ab282e91"),
        (4, "bf58adfc2fd65f87"),
        (7, "36aa2e9c961ed019"),
    ],
    // Pruning
    &[
        (0, "085d284001f31ed2"),
        (1, "3756ae8a3f32d16b"),
        (2, "d0ecbd28dc11bda4"),
        (3, "0aec1fb958303c9d"),
        (4, "d10eaf1d973447d3"),
        (6, "e57234007f1f3e9c"),
        (7, "10f8d232bfd165a4"),
    ],
];

impl HandIn {
    /// Unchanged, unless it is for an earlier edition of `lesson`.
    pub fn renumbered_for(self, lesson: &Lesson) -> Self {
        let is_its = |tasks: &&[_]| identity::of_tasks(tasks.iter().copied()) == self.tasks;
        let Some(edition) = EDITIONS.into_iter().find(is_its) else { return self };
        let place = |task| Some(lesson.tasks().find(|(_, step)| step.fingerprint() == task)?.0);
        let moved = |Attempt { at, given }: &Attempt| {
            let &(_, task) = edition.iter().find(|(old, _)| old == at)?;
            Some(Attempt { at: place(task)?, given: given.clone() })
        };
        let is_this_lesson = edition.iter().all(|&(_, task)| place(task).is_some());
        match self.attempts.iter().map(moved).collect::<Option<_>>().filter(|_| is_this_lesson) {
            Some(attempts) => Self { attempts, tasks: lesson.fingerprint(), ..self },
            None => self,
        }
    }
}
