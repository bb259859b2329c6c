//! Diagrams as figures for papers and slides.

mod balance;
mod column;
mod dot;
pub(crate) mod heat_map;
mod latex;
mod legend;
mod scene;
mod style;
mod svg;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod tikz;

use crate::render::diagram::{Diagram, Node};
use crate::text;
use scene::Flow;

pub(crate) use latex::latex_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FigureFormat {
    Dot,
    Tikz,
    Svg,
}

/// How a figure is shaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Page {
    /// From left to right, as wide as it takes.
    Wide,
    /// For one column of a paper.
    Column,
}

/// The whole file. The title names it but is not drawn, since a figure gets its own caption.
pub(crate) fn render(
    diagram: &Diagram,
    title: &str,
    legend: &[String],
    page: Page,
    format: FigureFormat,
) -> Result<String, String> {
    let title = text::printable(title);
    let width = if format == FigureFormat::Tikz { latex::width } else { svg::width };
    let fitted = (page == Page::Column).then(|| column::fit(diagram, width));
    let (diagram, flow) = fitted.as_ref().map_or((diagram, Flow::Across), |it| (&it.0, it.1));
    let lines = match format {
        FigureFormat::Dot => dot::lines(diagram, flow, page, &title, legend),
        FigureFormat::Tikz => tikz::lines(&scene::compose(diagram, flow, width)?, &title, legend),
        FigureFormat::Svg => svg::lines(&scene::compose(diagram, flow, width)?, &title, legend),
    };
    Ok(lines.join("\n") + "\n")
}

/// An `<svg>` element for a web page, laid out across or else down, if its width and height in points
/// then fit the `room`. It has no ids, so a page can hold many.
pub(crate) fn inline_svg(diagram: &Diagram, title: &str, room: (f64, f64)) -> Option<String> {
    let compose = |flow| scene::compose(diagram, flow, svg::width).ok();
    let mut scenes = [Flow::Across, Flow::Down].into_iter().filter_map(compose);
    let scene = scenes.find(|scene| scene.width <= room.0 && scene.height <= room.1)?;
    Some(svg::lines(&scene, &text::printable(title), &[])[1..].concat())
}

fn caption(node: &Node) -> String {
    if node.has_more { format!("{} …", node.label) } else { node.label.clone() }
}
