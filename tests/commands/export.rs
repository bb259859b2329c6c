//! Figures and automata.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Desk, items, opx};

/// The lines that declare a node.
pub(crate) fn dot_nodes(dot: &str) -> Vec<&str> {
    let is_node = |line: &&str| {
        let id = line.trim_start().split_once(" [").and_then(|(id, _)| id.strip_prefix('n'));
        id.is_some_and(|number| number.parse::<u32>().is_ok())
    };
    dot.lines().filter(is_node).collect()
}

/// Fails unless the figure is well-formed XML.
pub(crate) fn svg_texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(document.root_element().has_tag_name("svg"));
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text().map(String::from)).collect()
}

fn figure(arguments: &str) -> String {
    opx(&format!("export two-intruders {arguments}")).exits(0).stdout
}

#[test]
fn every_part_is_drawn_in_every_figure_format() {
    for (part, nodes, start) in [
        ("plant", 11, "0"),
        ("derived", 11, "0"),
        ("observer:I1", 7, "{1!,0}"),
        ("observer:actual", 11, "{0}"),
        ("ais:I2", 21, "{2!,0},{2!,0}"),
        ("nfm:I1", 10, "{1!,0},{1!,0}"),
        ("product", 25, "({1!,0},{2!,0},{0})"),
        ("situations", 11, "({1!,0},{2!,0},{0})"),
        ("strategy", 7, "0"),
        ("function:I2", 4, "0"),
    ] {
        let [dot, svg, tikz] = ["dot", "svg", "tikz"]
            .map(|format| figure(&format!("--what {part} --format {format}")));
        let declared = dot_nodes(&dot);
        assert_eq!(declared.len(), nodes, "{part}");
        assert!(declared[0].contains(&format!("label=\"{start}\"")), "{}", declared[0]);
        let texts = svg_texts(&svg);
        for label in declared.iter().map(|node| node.split('"').nth(1).unwrap()) {
            assert!(texts.iter().any(|text| text == label), "{part}: {label} in {texts:?}");
            let escaped = label.replace('{', "\\{").replace('}', "\\}");
            assert!(tikz.contains(&escaped), "{part}: {label} in {tikz}");
        }
        assert!(tikz.ends_with("\\end{document}\n"));
    }
}

#[test]
fn a_function_is_drawn_with_the_numbers_and_moves_of_enforce() {
    for (model, what, flags, machine) in [
        ("bank", "strategy", "--goal cheapest", "/strategy"),
        ("two-intruders", "function:I2", "", "/local_functions/1"),
        ("courier", "function:Card", "--scope local", "/local_functions/1"),
        ("proxy", "function", "--goal informed", "/local_functions/0"),
    ] {
        let dot =
            opx(&format!("export {model} --what {what} {flags} --format dot")).exits(0).stdout;
        let number = |id: &str| {
            let node =
                dot_nodes(&dot).into_iter().find(|it| it.trim().starts_with(&format!("{id} ")));
            node.unwrap().split('"').nth(1).unwrap()
        };
        let mut drawn = Vec::new();
        for line in dot.lines().filter(|line| line.contains(" -> ") && line.contains("label")) {
            let ends = Vec::from_iter(line.split_whitespace());
            let label = line.split('"').nth(1).unwrap().replace("\\n", " ");
            for event in label.split(" /").next().unwrap().split(", ") {
                drawn.push(format!(r#"{} "{event}" {}"#, number(ends[0]), number(ends[2])));
            }
        }
        let report = opx(&format!("enforce {model} {flags} --json")).json();
        let moves = items(&report.pointer(machine).unwrap()["moves"]).iter();
        let mut moves =
            Vec::from_iter(moves.map(|it| format!("{} {} {}", it["from"], it["event"], it["to"])));
        drawn.sort();
        moves.sort();
        assert_eq!(drawn, moves, "{model}");
    }
}

#[test]
fn a_small_function_fits_a_column_with_its_marks_and_its_cost() {
    for (model, marked, cost) in [
        ("location-privacy", "+wifiB wifiA", "a whole run costs at most 1"),
        ("two-intruders", "(c, +d c)", "a whole run costs at most 1"),
        ("proxy", "badge / -badge", "up to 1/2 for each real event"),
    ] {
        let svg = opx(&format!("export {model} --what strategy --format svg")).stdout;
        let width = svg.split_once(r#"viewBox="0 0 "#).unwrap().1.split(' ').next().unwrap();
        assert!(width.parse::<u32>().unwrap() <= 240, "{model}: {width}");
        let words = svg_texts(&svg).join(" ");
        assert!(words.contains(marked) && words.contains(cost), "{words}");
    }
    let idle = svg_texts(&opx("export ballot --what strategy --format svg").stdout).join(" ");
    assert!(idle.ends_with("costs nothing.") && !idle.contains("Dashed"), "{idle}");
}

#[test]
fn a_run_follows_the_function_that_is_drawn() {
    let line = "export two-intruders --what function:I2 --format dot --trace cab";
    for flags in ["", "--insertion separate", "--scope local --goal cheapest"] {
        let answer = opx(&format!("{line} {flags}")).exits(0);
        assert_eq!((&*answer.stderr, answer.stdout.matches("penwidth=1.5").count()), ("", 4));
    }
    opx(&format!("{line} --insertion none")).warns("at step 1: it would show +d c");
}

#[test]
fn the_extension_picks_the_format_unless_one_is_given() {
    let desk = Desk::new();
    for (file, format) in
        [("a.dot", "dot"), ("a.SVG", "svg"), ("a.tex", "tikz"), ("a.fsm", "fsm"), ("a.gen", "gen")]
    {
        desk.opx(&format!("export two-intruders -o {file}")).exits(0);
        assert_eq!(desk.read(file), figure(&format!("--format {format}")));
    }
    desk.opx("export two-intruders -o a.svg --format dot").exits(0);
    assert!(desk.read("a.svg").starts_with("digraph"));
}

#[test]
fn marks() {
    assert_snapshot!(Desk::new().transcript(&[
        "export museum --what observer --format dot --trace 'door lift'",
        "export auction --what product --format dot --iteration 2 --names",
        "export museum --what plant --format dot --depth 1",
    ]));
}

#[test]
fn each_mark_changes_the_figure_in_every_format() {
    for format in ["dot", "svg", "tikz"] {
        let marks = [
            "",
            "--iteration 1",
            "--iteration 2",
            "--iteration 3",
            "--trace cab",
            "--trace cab --insertion joint",
            "--depth 1",
            "--names",
        ];
        let figures = marks.map(|mark| figure(&format!("--what product --format {format} {mark}")));
        for (at, mark) in marks.iter().enumerate() {
            assert!(!figures[..at].contains(&figures[at]), "{format} {mark}");
        }
    }
}

#[test]
fn each_iteration_crosses_out_what_it_removes() {
    for (iteration, removed) in [(1, 1), (2, 2), (3, 1)] {
        let dot = figure(&format!("--what product --format dot --iteration {iteration}"));
        assert_eq!(dot_nodes(&dot).iter().filter(|node| node.contains('×')).count(), removed);
    }
}

#[test]
fn a_run_that_leaves_the_graph_gets_a_warning() {
    let answer = opx("export museum --what nfm --format dot --trace 'door lift'");
    answer.exits(0).warns("the run leaves this graph at step 2");
}

#[test]
fn a_large_graph_is_refused_with_a_depth_that_fits() {
    let desk = Desk::generated("suffix 10");
    let line = "export model --what observer --format dot";
    let refusal = desk.opx(line).exits(2).warns("1,024 estimates").warns("--depth 8 ");
    assert_eq!(refusal.stdout, "");
    assert_eq!(dot_nodes(&desk.opx(&format!("{line} --depth 8")).exits(0).stdout).len(), 256);
    desk.opx(&format!("{line} --depth 9")).exits(2);
    desk.opx("export model --what observer --format fsm").exits(0).prints("1024\n");
}

#[test]
fn automata_read_back_with_their_secret() {
    let desk = Desk::new();
    for format in ["fsm", "gen"] {
        let read_back = |what: &str| {
            desk.opx(&format!("export {what} --format {format} -o out")).exits(0);
            desk.opx("convert out --secret-marked").exits(0).json()
        };
        let plant = read_back("museum");
        assert_eq!((items(&plant["transitions"]).len(), &plant["secret"]), (9, &json!(["vault"])));
        assert_eq!(items(&plant["intruders"][0]["observes"]).len(), 3);
        desk.opx("check out --secret-marked").exits(1).prints("on the run door lift");

        let observer = read_back("two-intruders --what observer:I1");
        assert_eq!((items(&observer["states"]).len(), &observer["secret"]), (7, &json!(["{2}"])));

        read_back("insider --what derived");
        desk.opx("check out --secret-marked").exits(1).prints("on the run read zip copy mail");
    }
}

#[test]
fn several_initial_states_need_the_other_fsm_dialect() {
    let desk = Desk::new();
    desk.opx("export tip-off -o out.fsm").exits(0).warns("VEiP");
    assert_eq!(desk.opx("convert out.fsm").json()["initial"], json!(["legal", "sales"]));
}

#[test]
fn automata_hold_no_games() {
    for format in ["fsm", "gen"] {
        for part in ["ais:I1", "nfm:I1", "product", "strategy"] {
            let answer = opx(&format!("export two-intruders --what {part} --format {format}"));
            answer.exits(2).warns("only plants and observers");
        }
    }
}

#[test]
fn refusals() {
    assert_snapshot!(Desk::new().refusals(&[
        "export museum",
        "export museum --format dot --what observers",
        "export two-intruders --format dot --what ais:I3",
        "export museum --format dot --iteration 1",
        "export two-intruders --format dot --what product --iteration 4",
        "export museum --format fsm --depth 1",
        "export login --format dot --what product",
        "export smart-home --format dot --what strategy",
        "export courier --format dot --what function:Card",
        "export two-intruders --format dot --what strategy --goal informed",
        "export museum --format dot --goal cheapest",
        "export museum --format dot --what strategy --scope local",
    ]));
}

#[test]
fn the_grid_is_a_heat_map_of_where_the_run_ends() {
    let texts = svg_texts(&figure("--what grid --trace c --format svg"));
    assert_eq!(
        texts[..8],
        ["*", "3", "I2 believes", "I1 believes", "{3,4} honest", "{8,9}", "{3,5} honest", "{8,10}"]
    );
    assert!(texts[8..].concat().contains("*: used by the strategy."));
    assert!(
        !svg_texts(&figure("--what grid --trace c --iteration 2 --format svg"))
            .contains(&"3".into())
    );
    assert!(figure("--what grid --trace c --format tikz").contains(r"{\{3,4\} honest}"));
    assert!(figure("--what grid --trace c --format dot").contains("> 3 <"));
    assert!(
        figure("--what situations --iteration 3 --format dot")
            .contains("({3,4},{3,5},{3}): 1 of 4 lost")
    );
}

#[test]
fn each_situations_run_leads_to_it() {
    let report = opx("prune smart-home --situations --json").json();
    assert!(items(&report["situations"]).len() > 5);
    for situation in &items(&report["situations"])[1..] {
        let run: Vec<&str> =
            items(&situation["run"]).iter().filter_map(|event| event.as_str()).collect();
        let trace = opx(&format!("trace smart-home --json {}", run.join(","))).json();
        let end = items(&trace["steps"]).last().unwrap();
        assert_eq!(
            (&end["believed"], &end["actual"]),
            (&situation["honest"], &situation["actual"])
        );
    }
}

#[test]
fn a_plant_that_was_exported_as_dot_reads_back() {
    let desk = Desk::new();
    let plant = |model: serde_json::Value| {
        ["initial", "transitions"].map(|key| {
            let mut items =
                Vec::from_iter(model[key].as_array().unwrap().iter().map(|it| it.to_string()));
            items.sort();
            items
        })
    };
    for name in ["museum", "two-intruders", "taxi", "bank"] {
        desk.opx(&format!("export {name} --what plant -o {name}.dot")).exits(0);
        let back = desk.opx(&format!("convert {name}.dot")).warns("--intruder").json();
        assert_eq!(plant(back), plant(desk.opx(&format!("convert {name} --flat")).json()));
    }
    desk.opx("check museum.dot").exits(2).warns("--secret").warns("--intruder");
    desk.opx("check museum.dot --secret vault --intruder Thief=door,lift,stairs").exits(1);
}
