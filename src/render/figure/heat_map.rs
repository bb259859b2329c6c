//! A table of shaded cells as a figure. SVG and TikZ share its layout, and Graphviz makes its own.

use super::legend::{self, Legend};
use super::style::{FONT_SIZE, number, pen};
use super::{FigureFormat, dot, latex, latex_text, svg, tikz};
use crate::render::diagram::Mark;
use crate::text;

/// More cells than this to a side cannot be told apart on a page.
pub(crate) const LONGEST_SIDE: usize = 100;
const GAP: f64 = 4.0;
/// A viewer may take a wider font, and a label must not leave the page then.
const SLACK: f64 = 1.2;
const RULE: &str = "9A9A9A";

pub(crate) struct Scale {
    pub title: String,
    pub labels: Vec<String>,
}

pub(crate) struct Tile {
    pub text: String,
    /// From 0, which is white, to 1. Hotter is darker, so that it survives printing in grey.
    pub heat: f64,
    pub is_current: bool,
}

impl Tile {
    fn rgb(&self) -> [u8; 3] {
        [0xA5_u8, 0x1C, 0x0E].map(|hottest| (255.0 - self.heat * f64::from(255 - hottest)) as u8)
    }

    fn hex(&self) -> String {
        self.rgb().map(|part| format!("{part:02X}")).concat()
    }

    fn ink(&self) -> &'static str {
        if self.heat > 0.7 { "white" } else { "black" }
    }
}

pub(crate) struct HeatMap {
    pub rows: Scale,
    pub columns: Scale,
    /// Row by row. `None` is left blank.
    pub tiles: Vec<Vec<Option<Tile>>>,
    pub legend: Vec<String>,
}

/// Text that begins at a point, or ends there.
struct Label<'a> {
    at: (f64, f64),
    text: &'a str,
    ends_there: bool,
    runs_upward: bool,
}

struct Sheet<'a> {
    /// It has the size of the page.
    legend: Legend,
    side: f64,
    labels: Vec<Label<'a>>,
    /// Each with its top left corner. The current one is last, so that nothing covers its border.
    tiles: Vec<((f64, f64), &'a Tile)>,
}

impl HeatMap {
    /// The whole file.
    pub fn render(&self, title: &str, format: FigureFormat) -> String {
        let title = text::printable(title);
        let lines = match format {
            FigureFormat::Dot => self.dot(&title),
            FigureFormat::Tikz => self.sheet(latex::width).tikz(&title),
            FigureFormat::Svg => self.sheet(svg::width).svg(&title),
        };
        lines.join("\n") + "\n"
    }

    fn sheet(&self, width: fn(&str) -> f64) -> Sheet<'_> {
        let widest = |texts: &mut dyn Iterator<Item = &String>| {
            texts.map(|text| SLACK * width(text)).fold(0.0, f64::max)
        };
        let side = (widest(&mut self.tiles.iter().flatten().flatten().map(|tile| &tile.text))
            + GAP)
            .max(1.5 * FONT_SIZE);
        let left = widest(&mut self.rows.labels.iter().chain([&self.rows.title])) + 2.0 * GAP;
        let top = widest(&mut self.columns.labels.iter()) + FONT_SIZE + 3.0 * GAP;
        let corner =
            |row: usize, column: usize| (left + side * column as f64, top + side * row as f64);
        let label = |at, text, ends_there, runs_upward| Label { at, text, ends_there, runs_upward };
        let mut labels = vec![
            label((left, GAP + FONT_SIZE / 2.0), &*self.columns.title, false, false),
            label((left - GAP, top - FONT_SIZE), &self.rows.title, true, false),
        ];
        labels.extend(self.rows.labels.iter().enumerate().map(|(row, text)| {
            label((left - GAP, corner(row, 0).1 + side / 2.0), text, true, false)
        }));
        labels.extend(self.columns.labels.iter().enumerate().map(|(column, text)| {
            label((corner(0, column).0 + side / 2.0, top - GAP), text, false, true)
        }));
        let mut tiles = Vec::new();
        for (row, cells) in self.tiles.iter().enumerate() {
            tiles.extend(
                cells
                    .iter()
                    .enumerate()
                    .filter_map(|(column, tile)| Some((corner(row, column), tile.as_ref()?))),
            );
        }
        tiles.sort_by_key(|tile| tile.1.is_current);
        let (right, bottom) = corner(self.rows.labels.len(), self.columns.labels.len());
        Sheet {
            legend: Legend::new(
                &self.legend,
                right.max(left + width(&self.columns.title)) + GAP,
                bottom + GAP,
                width,
            ),
            side,
            labels,
            tiles,
        }
    }

    fn dot(&self, title: &str) -> Vec<String> {
        // Graphviz reads escapes such as `\N` in these labels too.
        let text = |text: &str| svg::escaped(text).replace('\\', "\\\\");
        let heading = |label: &String| format!(r#"<td border="0">{}</td>"#, text(label));
        let cell = |tile: &Option<Tile>| match tile {
            None => r#"<td border="0"></td>"#.to_owned(),
            Some(tile) => format!(
                r##"<td bgcolor="#{}" border="{}"><font color="{}"> {} </font></td>"##,
                tile.hex(),
                if tile.is_current { 3 } else { 1 },
                tile.ink(),
                text(&tile.text)
            ),
        };
        let mut lines = vec![
            format!("digraph {} {{", dot::quoted(title)),
            r#"  grid [shape=plain, fontname=Helvetica, fontsize=10, label=<<table border="0" cellspacing="0">"#.into(),
            format!(r#"    <tr><td border="0"></td><td border="0" colspan="{}">{}</td></tr>"#, self.columns.labels.len(), text(&self.columns.title)),
            format!("    <tr>{}</tr>", [&self.rows.title].into_iter().chain(&self.columns.labels).map(heading).collect::<String>()),
        ];
        lines.extend(self.rows.labels.iter().zip(&self.tiles).map(|(label, tiles)| {
            format!("    <tr>{}{}</tr>", heading(label), tiles.iter().map(cell).collect::<String>())
        }));
        lines.push("  </table>>];".into());
        lines.extend(legend::dot(&self.legend, 80));
        lines.push("}".into());
        lines
    }
}

impl Sheet<'_> {
    fn svg(&self, title: &str) -> Vec<String> {
        let (mut lines, side, baseline) = (
            svg::opening(self.legend.width, self.legend.height, title),
            number(self.side),
            0.33 * FONT_SIZE,
        );
        for &((x, y), tile) in &self.tiles {
            let (stroke, width) =
                if tile.is_current { (pen(Mark::Current).colour, 2.0) } else { (RULE, 0.4) };
            let [x, y, middle, base] =
                [x, y, x + side / 2.0, y + side / 2.0 + baseline].map(number);
            lines.push(format!(
                r##"<rect x="{x}" y="{y}" width="{side}" height="{side}" fill="#{}" stroke="#{stroke}" stroke-width="{width}"/><text x="{middle}" y="{base}" fill="{}">{}</text>"##,
                tile.hex(), tile.ink(), svg::escaped(&tile.text)
            ));
        }
        lines.extend(self.labels.iter().map(|label| format!(
            r#"<text transform="translate({},{}) rotate({})" y="{}" text-anchor="{}">{}</text>"#,
            number(label.at.0), number(label.at.1), if label.runs_upward { -90 } else { 0 }, number(baseline), if label.ends_there { "end" } else { "start" }, svg::escaped(label.text)
        )));
        lines.extend(self.legend.svg());
        lines.push("</svg>".into());
        lines
    }

    fn tikz(&self, title: &str) -> Vec<String> {
        let (mut lines, side) =
            (tikz::preamble(self.legend.width, self.legend.height, title), number(self.side));
        lines.push(r"\begin{tikzpicture}[x=1pt,y=-1pt,inner sep=0pt]".into());
        lines.push(format!(
            r"\useasboundingbox (0,0) rectangle ({},{});",
            number(self.legend.width),
            number(self.legend.height)
        ));
        for &((x, y), tile) in &self.tiles {
            let ([red, green, blue], line) = (
                tile.rgb(),
                if tile.is_current {
                    "blue!50!black,line width=2pt"
                } else {
                    "gray,line width=0.4pt"
                },
            );
            lines.push(format!(
                r"\draw[{line},fill={{rgb,255:red,{red};green,{green};blue,{blue}}}] ({},{}) rectangle node[text={}] {{{}}} ++({side},{side});",
                number(x), number(y), tile.ink(), latex_text(&tile.text)
            ));
        }
        lines.extend(self.labels.iter().map(|label| {
            format!(
                r"\node[rotate={},anchor={}] at ({},{}) {{{}}};",
                if label.runs_upward { 90 } else { 0 },
                if label.ends_there { "east" } else { "west" },
                number(label.at.0),
                number(label.at.1),
                latex_text(label.text)
            )
        }));
        lines.extend(self.legend.tikz(1.0));
        lines.extend([r"\end{tikzpicture}".into(), r"\end{document}".into()]);
        lines
    }
}
