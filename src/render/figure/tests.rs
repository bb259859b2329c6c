use std::collections::HashSet;

use petgraph::visit::EdgeRef;

use super::scene::{Point, State};
use super::*;
use crate::render::diagram::samples;

const FORMATS: [FigureFormat; 3] = [FigureFormat::Dot, FigureFormat::Tikz, FigureFormat::Svg];
const AWKWARD: &str = r#""\N_%&lt;<{}#$^~"#;

fn awkward(format: FigureFormat) -> String {
    render(
        &samples::parse(&format!("{AWKWARD} σ₁ 秘密")),
        "two\nlines",
        &[AWKWARD.into()],
        Page::Wide,
        format,
    )
    .unwrap()
}

#[test]
fn names_stay_text_in_svg() {
    let svg = awkward(FigureFormat::Svg);
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|element| element.has_tag_name("text"));
    assert_eq!(
        texts.filter_map(|text| text.text()).collect::<Vec<_>>(),
        ["σ₁", AWKWARD, "秘密", AWKWARD]
    );
}

#[test]
fn names_stay_text_in_dot() {
    assert!(awkward(FigureFormat::Dot).contains(r#"n0 [label="\"\\N_%&amp;lt;<{}#$^~"];"#));
}

#[test]
fn names_stay_text_in_latex() {
    let tikz = awkward(FigureFormat::Tikz);
    assert!(
        tikz.starts_with("% two\\nlines\n\\documentclass") && tikz.contains(&latex_text(AWKWARD))
    );
    for (name, latex) in [
        ("a_1%&#${}", r"a\_1\%\&\#\$\{\}"),
        (r"\^~<", r"\textbackslash{}\textasciicircum{}\textasciitilde{}\textless{}"),
        (
            "σ₁→∅",
            r"\ensuremath{\sigma}\ensuremath{{}_1}\ensuremath{\rightarrow}\ensuremath{\emptyset}",
        ),
        ("e\u{301}ß", "éß"),
        ("[a--b]", "{[}a-{}-b]"),
        ("秘", r"{\ifdefined\Umathchar 秘\else[U+79D8]\fi}"),
        ("ą", r"{\ifdefined\Umathchar ą\else[U+0105]\fi}"),
    ] {
        assert_eq!(latex_text(name), latex);
    }
}

#[test]
fn marks_differ_in_more_than_hue() {
    let looks = style::MARKS
        .map(style::pen)
        .map(|pen| (pen.width as u8, pen.doubled, pen.crossed, pen.pale));
    assert_eq!(HashSet::from(looks).len(), looks.len());
    for format in FORMATS {
        let mut figures = HashSet::new();
        for mark in style::MARKS {
            let [mut on_node, mut on_edge] = [(); 2].map(|()| samples::parse("0 a 1"));
            on_node.node_weights_mut().for_each(|node| node.mark = mark);
            on_edge.edge_weights_mut().for_each(|edge| edge.mark = mark);
            figures.extend(
                [on_node, on_edge]
                    .map(|diagram| render(&diagram, "", &[], Page::Wide, format).unwrap()),
            );
        }
        assert_eq!(figures.len(), 2 * style::MARKS.len() - 1, "{format:?}");
    }
}

#[test]
fn a_long_figure_stays_within_the_dimensions_of_tex() {
    let chain: Vec<String> =
        (0..300).map(|n| format!("state{n} a-long-event state{}", n + 1)).collect();
    let diagram = samples::parse(&chain.join(", "));
    assert!(scene::compose(&diagram, Flow::Across, latex::width).unwrap().width > 16383.0);
    let tikz = render(&diagram, "", &[], Page::Wide, FigureFormat::Tikz).unwrap();
    let numbers =
        tikz.split(|c: char| !c.is_ascii_digit() && c != '.').filter_map(|word| word.parse().ok());
    assert!(numbers.fold(0.0, f64::max) < 14400.0);
}

#[test]
fn an_empty_diagram_is_an_empty_figure() {
    for format in FORMATS {
        let figure = render(&Diagram::new(), "nothing", &[], Page::Wide, format).unwrap();
        assert!(figure.contains("nothing") && !figure.contains("NaN"));
    }
}

/// Negative inside the state's outline, and about the distance to it near the outline.
fn clearance(state: &State, (x, y): Point) -> f64 {
    let (rx, ry) = state.radii();
    let dx = (x - state.centre.0).abs() - (state.width / 2.0 - rx);
    let dy = (y - state.centre.1).abs() - (state.height / 2.0 - ry);
    if rx == 0.0 { dx.max(dy) } else { ((dx.max(0.0) / rx).hypot(dy.max(0.0) / ry) - 1.0) * ry }
}

#[test]
fn edges_join_their_states_and_avoid_all_others() {
    for (seed, flow) in (0..100).flat_map(|seed| [(seed, Flow::Across), (seed, Flow::Down)]) {
        let nodes = 1 + seed as usize % 12;
        let diagram = samples::random(seed, nodes, seed as usize % (3 * nodes));
        let scene = scene::compose(&diagram, flow, svg::width).unwrap();
        assert_eq!(scene.arrows.len(), diagram.edge_count());
        for (edge, arrow) in diagram.edge_references().zip(&scene.arrows) {
            let ends = [edge.source().index(), edge.target().index()];
            for (node, point) in
                ends.into_iter().zip([arrow.path[0], arrow.path[arrow.path.len() - 1]])
            {
                assert!(clearance(&scene.states[node], point).abs() < 0.01, "seed {seed}");
            }
            for piece in arrow.path.windows(4).step_by(3) {
                for t in (0..=20).map(|step| f64::from(step) / 20.0) {
                    let s = 1.0 - t;
                    let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
                    let (x, y) = (piece.iter().zip(weights))
                        .fold((0.0, 0.0), |(x, y), (p, w)| (x + w * p.0, y + w * p.1));
                    assert!(
                        (0.0..scene.width).contains(&x) && (0.0..scene.height).contains(&y),
                        "seed {seed}"
                    );
                    for (node, state) in scene.states.iter().enumerate() {
                        assert!(
                            ends.contains(&node) || clearance(state, (x, y)) > 0.0,
                            "seed {seed}"
                        );
                    }
                }
            }
        }
    }
}
