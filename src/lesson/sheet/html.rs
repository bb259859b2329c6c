//! Markup that text can enter only as text.

use std::ops::{Add, AddAssign};

use crate::render::diagram::Diagram;
use crate::render::figure;
use crate::text;

/// In points: what A4 and Letter both have room for, with a question below. The style sheet has the height too.
const ROOM: (f64, f64) = (500.0, 380.0);
/// A figure's letters are then 6.5 points high.
const SMALLEST_SCALE: f64 = 0.65;
/// More than these are a tangle at any scale, and slow to lay out.
const MOST_EDGES_DRAWN: usize = 70;

/// It is well-formed XML too, so that tests can read it back.
#[derive(Clone, Default)]
pub(crate) struct Html(String);

impl<T: AsRef<str>> From<T> for Html {
    fn from(words: T) -> Self {
        let words = text::printable(words.as_ref());
        Self(text::xml_escaped(&words))
    }
}

impl<T: Into<Html>> AddAssign<T> for Html {
    fn add_assign(&mut self, more: T) {
        self.0 += &more.into().0;
    }
}

impl<T: Into<Html>> Add<T> for Html {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self += more;
        self
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), Self::add)
    }
}

/// `element` is `p`, or `p.answer` for one with a class.
pub(super) fn tag(element: &'static str, content: impl Into<Html>) -> Html {
    let Html(content) = content.into();
    Html(match element.split_once('.') {
        Some((name, class)) => format!("<{name} class=\"{class}\">{content}</{name}>"),
        None => format!("<{element}>{content}</{element}>"),
    })
}

/// The first row holds the headings.
pub(super) fn table<T: Into<Html>>(
    element: &'static str,
    rows: impl IntoIterator<Item = Vec<T>>,
) -> Html {
    let row = |kind, cells: Vec<T>| {
        tag("tr", cells.into_iter().map(|cell| tag(kind, cell)).collect::<Html>())
    };
    let mut rows = rows.into_iter();
    let head = tag("thead", rows.next().map(|cells| row("th", cells)).unwrap_or_default());
    tag(element, head + tag("tbody", rows.map(|cells| row("td", cells)).collect::<Html>()))
}

/// `None` if it would be too small to read on a page.
pub(super) fn drawing(diagram: &Diagram, title: &str) -> Option<Html> {
    if diagram.edge_count().max(diagram.node_count()) > MOST_EDGES_DRAWN {
        return None;
    }
    let room = (ROOM.0 / SMALLEST_SCALE, ROOM.1 / SMALLEST_SCALE);
    figure::inline_svg(diagram, title, room).map(Html)
}

/// The whole file.
pub(crate) fn document(title: &str, sheets: impl IntoIterator<Item = Html>) -> String {
    let (Html(title), style) = (tag("title", title), include_str!("style.css"));
    let sheets: String = sheets.into_iter().map(|Html(sheet)| sheet + "\n").collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n{title}\n\
         <style>\n{style}</style>\n</head>\n<body>\n{sheets}</body>\n</html>\n"
    )
}
