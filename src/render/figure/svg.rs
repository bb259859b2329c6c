//! SVG in plain shapes, with no markers or style sheets, which editors and slides import badly.

use super::legend::Legend;
use super::scene::{Arrow, Flow, Point, Scene, State};
use super::style::{FONT_SIZE, Pen, char_width, number, pen};
use crate::render::diagram::{Mark, Shape};

pub(super) fn width(text: &str) -> f64 {
    text.chars().map(char_width).sum()
}

pub(super) fn opening(width: f64, height: f64, title: &str) -> Vec<String> {
    let (width, height) = (width.ceil(), height.ceil());
    vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.into(),
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" text-anchor="middle" xml:space="preserve">"#
        ),
        format!("<title>{}</title>", escaped(title)),
        format!(r#"<rect width="{width}" height="{height}" fill="white"/>"#),
    ]
}

pub(super) fn lines(scene: &Scene, title: &str, legend: &[String]) -> Vec<String> {
    let legend = Legend::new(legend, scene.width, scene.height, width);
    let mut lines = opening(legend.width, legend.height, title);
    lines.extend(scene.arrows.iter().map(|it| arrow(it, scene.flow)));
    lines.extend(scene.states.iter().map(state));
    lines.extend(legend.svg());
    lines.push("</svg>".into());
    lines
}

fn state(state: &State) -> String {
    let pen = pen(state.node.mark);
    let ((x, y), (rx, ry)) = (state.centre, state.radii());
    let outline = match state.node.shape {
        Shape::Ellipse => {
            let [x, y, rx, ry] = [x, y, rx, ry].map(number);
            format!(r#"ellipse cx="{x}" cy="{y}" rx="{rx}" ry="{ry}""#)
        }
        _ => {
            let [x, y, width, height] =
                [x - state.width / 2.0, y - state.height / 2.0, state.width, state.height]
                    .map(number);
            format!(r#"rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{rx}""#)
        }
    };
    let mut parts = stroked(&outline, &format!("#{}", pen.fill(state.node.secret)), &pen);
    parts += &label((x, y + 0.33 * FONT_SIZE), &state.caption, &pen);
    if pen.crossed {
        parts += &cross(state.badge(), &pen);
    }
    if let Some([from, to]) = state.entry {
        parts +=
            &line_with_head(vec![from, from, from, to], false, &super::style::pen(Mark::Plain));
    }
    format!(r#"<g class="state {}">{parts}</g>"#, pen.name)
}

fn arrow(arrow: &Arrow, flow: Flow) -> String {
    let pen = pen(arrow.edge.mark);
    let mut parts = line_with_head(arrow.path.clone(), arrow.edge.dashed, &pen);
    parts.extend(arrow.label(flow).map(|(at, line)| label(at, line, &pen)));
    if pen.crossed {
        parts += &cross(arrow.badge(), &pen);
    }
    let anchor = if flow == Flow::Down { r#" text-anchor="start""# } else { "" };
    format!(r#"<g class="edge {}"{anchor}>{parts}</g>"#, pen.name)
}

fn line_with_head(mut path: Vec<Point>, dashed: bool, pen: &Pen) -> String {
    let last = path.len() - 1;
    let (before, tip) = (path[last - 1], path[last]);
    let angle = (tip.1 - before.1).atan2(tip.0 - before.0);
    let (dx, dy) = (angle.cos(), angle.sin());
    let length = 4.5 + 1.5 * if pen.doubled { 3.0 * pen.width } else { pen.width };
    let behind = |back: f64, aside: f64| {
        (tip.0 - length * (back * dx - aside * dy), tip.1 - length * (back * dy + aside * dx))
    };
    // The line stops inside the head, or a thick one would blunt it.
    path[last] = behind(0.7, 0.0);
    path[last - 1] = (before.0 - 0.35 * length * dx, before.1 - 0.35 * length * dy);
    let dashes = if dashed { r#" stroke-dasharray="4 2.5""# } else { "" };
    let line = format!(r#"path d="M{} C{}"{dashes}"#, points(&path[..1]), points(&path[1..]));
    let head = points(&[tip, behind(1.0, 0.38), behind(0.75, 0.0), behind(1.0, -0.38)]);
    stroked(&line, "none", pen) + &format!(r##"<polygon points="{head}" fill="#{}"/>"##, pen.colour)
}

/// A doubled line is a wide one with a white one over it.
fn stroked(element: &str, fill: &str, pen: &Pen) -> String {
    let stroke = |fill: &str, colour: &str, width: f64| {
        format!(
            r##"<{element} fill="{fill}" stroke="#{colour}" stroke-width="{}"/>"##,
            number(width)
        )
    };
    if pen.doubled {
        stroke(fill, pen.colour, 2.0 * pen.width + 1.0) + &stroke("none", "FFFFFF", 1.0)
    } else {
        stroke(fill, pen.colour, pen.width)
    }
}

fn cross((x, y): Point, pen: &Pen) -> String {
    let corner = points(&[(x - 3.0, y - 3.0)]);
    format!(
        r##"<path d="M{corner} l6,6 m0,-6 l-6,6" stroke="#{}" stroke-width="1.4"/>"##,
        pen.colour
    )
}

fn label((x, y): Point, text: &str, pen: &Pen) -> String {
    let (x, y, colour) = (number(x), number(y), pen.text_colour());
    format!(r##"<text x="{x}" y="{y}" fill="#{colour}">{}</text>"##, escaped(text))
}

fn points(points: &[Point]) -> String {
    points
        .iter()
        .map(|&(x, y)| format!("{},{}", number(x), number(y)))
        .collect::<Vec<_>>()
        .join(" ")
}

/// XML has no way at all to write U+FFFE and U+FFFF.
pub(super) fn escaped(text: &str) -> String {
    let text = crate::text::xml_escaped(text);
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
