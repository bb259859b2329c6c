//! Diagrams as figures for papers and slides.

mod balance;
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

pub(crate) use latex::latex_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FigureFormat {
    Dot,
    Tikz,
    Svg,
}

/// The whole file. The title names it but is not drawn, since a figure gets its own caption.
pub(crate) fn render(
    diagram: &Diagram,
    title: &str,
    legend: &[String],
    format: FigureFormat,
) -> Result<String, String> {
    let title = text::printable(title);
    let lines = match format {
        FigureFormat::Dot => dot::lines(diagram, &title, legend),
        FigureFormat::Tikz => tikz::lines(&scene::compose(diagram, latex::width)?, &title, legend),
        FigureFormat::Svg => svg::lines(&scene::compose(diagram, svg::width)?, &title, legend),
    };
    Ok(lines.join("\n") + "\n")
}

/// An `<svg>` element for a web page, with its width and height in points. It has no ids, so a page can hold many.
pub(crate) fn inline_svg(diagram: &Diagram, title: &str) -> Result<(String, f64, f64), String> {
    let scene = scene::compose(diagram, svg::width)?;
    let element = svg::lines(&scene, &text::printable(title), &[])[1..].concat();
    Ok((element, scene.width, scene.height))
}

fn caption(node: &Node) -> String {
    if node.has_more { format!("{} …", node.label) } else { node.label.clone() }
}
