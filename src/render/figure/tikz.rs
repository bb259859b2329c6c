//! A LaTeX document of one page, whose `tikzpicture` needs only `\usepackage{tikz}`.

use super::latex_text;
use super::legend::Legend;
use super::scene::{Arrow, Flow, Point, Scene, State};
use super::style::{MARKS, number, pen};
use crate::render::diagram::{Mark, Shape};

/// In points. TeX stops at 16383, PDF viewers at 14400, and TikZ adds lengths on the way.
const LARGEST_SIDE: f64 = 8000.0;

/// All that comes before a picture of this size.
pub(super) fn preamble(width: f64, height: f64, title: &str) -> Vec<String> {
    let [width, height] = [width, height].map(|side| side.ceil() + 4.0);
    vec![
        format!("% {title}"),
        r"\documentclass{article}".into(),
        format!(r"\usepackage[paperwidth={width}pt,paperheight={height}pt,margin=1pt]{{geometry}}"),
        r"\usepackage{tikz}".into(),
        r"% For other scripts, use xelatex or lualatex, and choose a font that has them with fontspec.".into(),
        r"\pagestyle{empty}".into(),
        r"\begin{document}".into(),
        r"\noindent".into(),
    ]
}

pub(super) fn lines(scene: &Scene, title: &str, legend: &[String]) -> Vec<String> {
    let legend = Legend::new(legend, scene.width, scene.height, super::latex::width);
    let picture = Picture { scale: (LARGEST_SIDE / legend.width.max(legend.height)).min(1.0) };
    let mut lines = preamble(legend.width * picture.scale, legend.height * picture.scale, title);
    lines.extend(picture.opening());
    lines.push(format!(
        r"\useasboundingbox (0,0) rectangle {};",
        picture.at((legend.width, legend.height))
    ));
    scene.arrows.iter().for_each(|arrow| picture.arrow(arrow, scene.flow, &mut lines));
    for (index, state) in scene.states.iter().enumerate() {
        picture.state(index, state, &mut lines);
    }
    lines.extend(legend.tikz(picture.scale));
    lines.extend([r"\end{tikzpicture}".into(), r"\end{document}".into()]);
    lines
}

/// Numbers are scaled here, because TeX would overflow on reading them.
struct Picture {
    scale: f64,
}

impl Picture {
    fn length(&self, points: f64) -> f64 {
        (points * self.scale * 100.0).round() / 100.0
    }

    fn at(&self, (x, y): Point) -> String {
        let round = |value| if self.scale < 1.0 { self.length(value) } else { number(value) };
        format!("({},{})", round(x), round(y))
    }

    fn opening(&self) -> Vec<String> {
        let mut lines = vec![r"\begin{tikzpicture}[x=1pt, y=-1pt, >=stealth,".to_owned()];
        for pen in MARKS.map(pen) {
            let mut style =
                format!("draw={}, line width={}pt", colour(pen.colour), self.length(pen.width));
            if pen.doubled {
                style += &format!(", double, double distance={}pt", self.length(1.0));
            }
            lines.push(format!("  {}/.style={{{style}}},", pen.name));
        }
        let (pale, scale) = (pen(Mark::Removed), self.scale);
        let (dash, gap) = (self.length(4.0), self.length(2.5));
        lines.extend([
            format!("  secret/.style={{fill={}}},", colour(pen(Mark::Plain).fill(true))),
            format!("  pale secret/.style={{fill={}}},", colour(pale.fill(true))),
            format!("  pale/.style={{text={}}},", colour(pale.text_colour())),
            format!("  dashes/.style={{dash pattern=on {dash}pt off {gap}pt}},"),
            format!(
                r"  caption/.style={{anchor=base, inner sep=0pt, scale={scale:.3}, font=\fontsize{{10}}{{12}}\selectfont}}]"
            ),
        ]);
        lines
    }

    fn state(&self, index: usize, state: &State, lines: &mut Vec<String>) {
        let pen = pen(state.node.mark);
        let ((x, y), (rx, ry)) = (state.centre, state.radii());
        let mut style = pen.name.to_owned();
        if state.node.secret {
            style += if pen.pale { ", pale secret" } else { ", secret" };
        }
        let corner =
            |side: f64| self.at((x + side * state.width / 2.0, y + side * state.height / 2.0));
        let outline = match state.node.shape {
            Shape::Ellipse => format!(
                "{} ellipse ({}pt and {}pt)",
                self.at((x, y)),
                self.length(rx),
                self.length(ry)
            ),
            _ => format!("{} rectangle {}", corner(-1.0), corner(1.0)),
        };
        if state.node.shape == Shape::Rounded {
            style += &format!(", rounded corners={}pt", self.length(rx));
        }
        lines.push(format!(
            r"\path[{style}] {outline}; \coordinate (n{index}) at {};",
            self.at((x, y))
        ));
        lines.push(self.label((x, y + 2.8), &state.caption, state.node.mark, ""));
        if pen.crossed {
            lines.push(self.cross(state.badge(), pen.name));
        }
        if let Some([from, to]) = state.entry {
            lines.push(format!(r"\path[plain, ->] {} -- {};", self.at(from), self.at(to)));
        }
    }

    fn arrow(&self, arrow: &Arrow, flow: Flow, lines: &mut Vec<String>) {
        let pen = pen(arrow.edge.mark);
        let dashes = if arrow.edge.dashed { ", dashes" } else { "" };
        let mut path = format!(r"\path[{}{dashes}, ->] {}", pen.name, self.at(arrow.path[0]));
        for piece in arrow.path.windows(4).step_by(3) {
            let [first, second, end] = [1, 2, 3].map(|point| self.at(piece[point]));
            if piece.iter().all(|point| (point.1 - piece[0].1).abs() < 0.05) {
                path += &format!(" -- {end}");
            } else {
                path += &format!("\n  .. controls {first} and {second} .. {end}");
            }
        }
        lines.push(path + ";");
        let anchor = if flow == Flow::Down { ", anchor=base west" } else { "" };
        lines.extend(arrow.label(flow).map(|(at, it)| self.label(at, it, arrow.edge.mark, anchor)));
        if pen.crossed {
            lines.push(self.cross(arrow.badge(), pen.name));
        }
    }

    fn label(&self, at: Point, text: &str, mark: Mark, anchor: &str) -> String {
        let pale = if pen(mark).pale { ", pale" } else { "" };
        format!(r"\node[caption{pale}{anchor}] at {} {{{}}};", self.at(at), latex_text(text))
    }

    fn cross(&self, (x, y): Point, style: &str) -> String {
        let [a, b, c, d] = [(-3.0, -3.0), (3.0, 3.0), (3.0, -3.0), (-3.0, 3.0)]
            .map(|(dx, dy)| self.at((x + dx, y + dy)));
        format!(r"\path[{style}] {a} -- {b} {c} -- {d};")
    }
}

/// Spelled out in place, so that the picture needs no `\definecolor` outside it.
fn colour(hex: &str) -> String {
    let [_, red, green, blue] = u32::from_str_radix(hex, 16).unwrap_or(0).to_be_bytes();
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}
