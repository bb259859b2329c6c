use petgraph::visit::EdgeRef;

use super::*;
use crate::render::diagram::{Diagram, Shape, samples};

fn picture(canvas: &Canvas) -> String {
    let mut picture = String::new();
    for y in 0..canvas.height() {
        let mut line = String::new();
        for x in 0..canvas.width() {
            if let Some((symbol, _)) = canvas.cell(x, y) {
                line = text::pad(&line, x) + symbol;
            }
        }
        picture += &(line + "\n");
    }
    picture
}

fn owned_cells(canvas: &Canvas) -> impl Iterator<Item = (usize, usize, &str, Owner)> {
    let cells = (0..canvas.height()).flat_map(|y| (0..canvas.width()).map(move |x| (x, y)));
    cells.filter_map(|(x, y)| canvas.cell(x, y).map(|(symbol, owner)| (x, y, symbol, owner)))
}

fn contains(area: Area, x: usize, y: usize) -> bool {
    (area.x..area.x + area.width).contains(&x) && (area.y..area.y + area.height).contains(&y)
}

/// Follows an edge as a reader would, from its arrowhead back to a box.
/// Returns that box's node and the label met on the way.
fn follow(canvas: &Canvas, edge: usize, mut x: usize, mut y: usize, dx: isize) -> (usize, String) {
    let (mut dx, mut dy) = (dx, 0);
    let mut label = Vec::new();
    loop {
        (x, y) = (x.strict_add_signed(dx), y.strict_add_signed(dy));
        let Some((symbol, owner)) = canvas.cell(x, y) else {
            let (wide, owner) = canvas.cell(x - 1, y).expect("the line is broken");
            assert_eq!((text::width(wide), owner), (2, Owner::EdgeLabel(edge)));
            continue;
        };
        match (owner, symbol) {
            (Owner::Border(node), "├" | "┤" | "(" | ")") if dy == 0 => {
                label.sort();
                return (node, label.into_iter().map(|(_, symbol)| symbol).collect());
            }
            (Owner::EdgeLabel(owner), _) if owner == edge && dy == 0 => label.push((x, symbol)),
            (Owner::Line(other), "│" | "╎") if (other == edge) == (dx == 0) => {}
            (Owner::Line(owner), _) if owner == edge => {
                (dx, dy) = match (symbol, dx, dy) {
                    ("─" | "╌", _, 0) => (dx, 0),
                    ("╮", 1, 0) | ("╭", -1, 0) => (0, 1),
                    ("╯", 1, 0) | ("╰", -1, 0) => (0, -1),
                    ("╮", 0, -1) | ("╯", 0, 1) => (-1, 0),
                    ("╭", 0, -1) | ("╰", 0, 1) => (1, 0),
                    _ => panic!("edge {edge} cannot go on through {symbol} at {x},{y}"),
                }
            }
            _ => panic!("edge {edge} runs into {symbol} of {owner:?} at {x},{y}"),
        }
    }
}

fn assert_readable(diagram: &Diagram) {
    let canvas = paint(diagram).unwrap();
    let mut labels = vec![String::new(); diagram.node_count()];
    let mut entries = vec![false; diagram.node_count()];
    let mut heads = vec![Vec::new(); diagram.edge_count()];
    for (x, y, symbol, owner) in owned_cells(&canvas) {
        match (owner, symbol) {
            (Owner::Label(node), _) => labels[node] += symbol,
            (Owner::Border(node), "▶") => entries[node] = true,
            (Owner::Line(edge), "▶") => heads[edge].push((x, y, -1)),
            (Owner::Line(edge), "◀") => heads[edge].push((x, y, 1)),
            _ => {}
        }
    }
    for (index, node) in diagram.node_weights().enumerate() {
        let signs = "!".repeat(node.secret.into()) + &"…".repeat(node.has_more.into());
        assert_eq!(labels[index], node.label.clone() + &signs);
        assert_eq!(entries[index], node.initial);
        let (area, (x, y)) = (canvas.node_area(index), canvas.marker_cell(index));
        assert!(contains(area, x, y) && canvas.cell(x, y).is_none());
        assert_eq!(canvas.cell(x + 1, y).unwrap().1, Owner::Label(index));
        for y in area.y..area.y + area.height {
            for x in area.x..area.x + area.width {
                let owner = canvas.cell(x, y).map_or(Owner::Label(index), |(_, owner)| owner);
                assert!([Owner::Border(index), Owner::Label(index)].contains(&owner));
            }
        }
    }
    for edge in diagram.edge_references() {
        let index = edge.id().index();
        let [(x, y, back)] = heads[index][..] else { panic!("edge {index} needs one arrowhead") };
        assert!(contains(canvas.node_area(edge.target().index()), x.strict_add_signed(-back), y));
        let read = follow(&canvas, index, x, y, back);
        assert_eq!(read, (edge.source().index(), edge.weight().label.clone()));
    }
}

#[test]
fn every_edge_can_be_followed_and_has_its_label() {
    for seed in 0..300 {
        let nodes = 1 + seed as usize % 14;
        assert_readable(&samples::random(seed, nodes, seed as usize % (3 * nodes + 2)));
    }
    assert_readable(&samples::grid(4));
    for seed in 0..3 {
        assert_readable(&samples::random(seed, 60, 150));
    }
}

#[test]
fn shapes_and_signs_differ_without_colour() {
    let mut diagram = samples::parse("0 a 1!, 1 b 秘, 秘 c 秘");
    let shapes = [Shape::Rectangle, Shape::Ellipse, Shape::Rounded];
    diagram.node_weights_mut().zip(shapes).for_each(|(node, shape)| node.shape = shape);
    diagram.node_weights_mut().last().unwrap().has_more = true;
    diagram.edge_weights_mut().next().unwrap().dashed = true;
    let expected = "
  ┌───┐    ╭────╮     ╭─────╮
─▶│ 0 ├╌a╌▶( 1! )──b─▶│     │
  └───┘    ╰────╯ ╭─c─┤ 秘… │
                  ╰──▶│     │
                      ╰─────╯
";
    assert_eq!(format!("\n{}", picture(&paint(&diagram).unwrap())), expected);
}

#[test]
fn an_observer_of_the_paper_fits_a_small_pane() {
    let observer =
        "{0,1} b {2}!, {0,1} c {3,4}, {0,1} d {7}, {3,4} b {5,6}, {7} c {8,9}, {8,9} b {10}";
    let canvas = paint(&samples::parse(observer)).unwrap();
    assert!(canvas.width() <= 54 && canvas.height() <= 9, "{}", picture(&canvas));
}

#[test]
fn an_empty_diagram_has_no_cells() {
    let canvas = paint(&Diagram::new()).unwrap();
    assert_eq!((canvas.width(), canvas.height(), canvas.cell(0, 0)), (0, 0, None));
}
