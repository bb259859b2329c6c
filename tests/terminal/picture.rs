//! The README's picture, taken from the real program. OPX_UPDATE_DOCS writes it anew.

use std::collections::BTreeMap;
use std::fmt::Write;

use vt100::{Cell, Color};

use super::{OPX, Session};

const SIZE: (u16, u16) = (140, 36);
const CELL: (f32, f32) = (8.4, 17.0);
const PAPER: &str = "#fdfdfb";

fn ink(cell: &Cell) -> &'static str {
    match cell.fgcolor() {
        Color::Idx(124) => "#af0000",
        Color::Idx(22) => "#005f00",
        Color::Idx(25) => "#005faf",
        Color::Idx(90) => "#870087",
        Color::Idx(241) => "#626262",
        _ => "#24292f",
    }
}

/// Box-drawing characters become lines, since fonts leave gaps between them.
fn strokes(symbol: &str) -> Option<(&'static str, f32)> {
    const LINES: [(&str, &str, &str); 8] = [
        ("─", "━", "we"),
        ("│", "┃", "ns"),
        ("┌╭", "┏", "se"),
        ("┐╮", "┓", "sw"),
        ("└╰", "┗", "ne"),
        ("┘╯", "┛", "nw"),
        ("├", "┣", "nse"),
        ("┤", "┫", "nsw"),
    ];
    LINES.iter().find_map(|&(light, heavy, arms)| {
        (light.contains(symbol) || heavy == symbol)
            .then_some((arms, if heavy == symbol { 2.2 } else { 1.0 }))
    })
}

fn svg(screen: &vt100::Screen) -> String {
    let (width, height) = (f32::from(SIZE.0 + 2) * CELL.0, f32::from(SIZE.1 + 1) * CELL.1);
    let (mut fills, mut texts, mut paths) =
        (String::new(), String::new(), BTreeMap::<String, String>::new());
    for (row, column) in (0..SIZE.1).flat_map(|row| (0..SIZE.0).map(move |column| (row, column))) {
        let cell = screen.cell(row, column).unwrap();
        let (x, y, symbol) = (
            (f32::from(column) + 1.5) * CELL.0,
            (f32::from(row) + 1.0) * CELL.1,
            cell.contents().trim(),
        );
        if cell.inverse() {
            let (left, top) = (x - CELL.0 / 2.0, y - CELL.1 / 2.0);
            writeln!(
                fills,
                r#"<rect x="{left:.1}" y="{top:.1}" width="9.2" height="17" fill="{}"/>"#,
                ink(cell)
            )
            .unwrap();
        }
        if symbol.is_empty() {
            continue;
        } else if let Some((arms, weight)) = strokes(symbol) {
            let path = paths
                .entry(format!(r#"stroke="{}" stroke-width="{weight}""#, ink(cell)))
                .or_default();
            for arm in arms.chars() {
                write!(
                    path,
                    "M{x:.1} {y:.1}{}",
                    ["v-8.5", "v8.5", "h-4.2", "h4.2"]["nswe".find(arm).unwrap()]
                )
                .unwrap();
            }
        } else {
            let (fill, weight) = (
                if cell.inverse() { PAPER } else { ink(cell) },
                if cell.bold() { r#" font-weight="bold""# } else { "" },
            );
            let symbol = symbol.replace('&', "&amp;").replace('<', "&lt;");
            writeln!(
                texts,
                r#"<text x="{x:.1}" y="{:.1}" fill="{fill}"{weight}>{symbol}</text>"#,
                y + 4.5
            )
            .unwrap();
        }
    }
    let lines: String = paths
        .iter()
        .map(|(style, path)| format!("<path {style} stroke-linecap=\"square\" d=\"{path}\"/>\n"))
        .collect();
    let font = r#"font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" text-anchor="middle""#;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width:.0} {height:.0}\" {font}>\n\
         <rect width=\"100%\" height=\"100%\" rx=\"6\" fill=\"{PAPER}\"/>\n{fills}{lines}{texts}</svg>\n"
    )
}

#[test]
fn the_readmes_picture_is_the_real_screen() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/explorer.svg");
    let command = [OPX, "tests/models/warehouse.json", "--background", "light", "--view", "why"];
    let mut session = Session::start(&command, SIZE);
    session.expect("Insertion can hide").expect("rule out that").send("jjjjjj");
    if std::env::var_os("OPX_UPDATE_DOCS").is_some() {
        session.expect("REVEALED");
        while session.read(std::time::Duration::from_secs(2)) {}
        std::fs::write(path, svg(session.parser.screen())).unwrap();
    }
    let picture = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    // Results arrive in any order, so the screen is compared until it is complete.
    while svg(session.parser.screen()) != picture {
        assert!(
            session.read(super::PATIENCE),
            "docs/explorer.svg is out of date: run OPX_UPDATE_DOCS=1 cargo test"
        );
    }
}
