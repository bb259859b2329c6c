//! Modules are built from small pieces, one declaration or edge a line.

mod expansion;
mod structure;
mod variables;

use super::*;

/// An expression in prefix notation, such as `== x + y 1`. `neg` is the unary minus, `{a,b}` an
/// enumeration, and `e[i]` has one index.
fn term(text: &str) -> String {
    fn next(words: &mut std::str::Split<char>) -> String {
        let word = words.next().unwrap();
        let sign = word.replace("neg", "-").replace('&', "&amp;").replace('<', "&lt;");
        if word.parse::<i64>().is_ok() {
            format!(r#"<IntConstant Value="{word}"/>"#)
        } else if matches!(word, "!" | "neg" | "'") {
            format!(r#"<UnaryExpression Operator="{sign}">{}</UnaryExpression>"#, next(words))
        } else if word.starts_with('\\') {
            let operands: String =
                (0..2 + u8::from(word == "\\ite")).map(|_| next(words)).collect();
            format!(
                r#"<FunctionCallExpression FunctionName="{word}">{operands}</FunctionCallExpression>"#
            )
        } else if let Some(items) = word.strip_prefix('{') {
            wrap("EnumSetExpression", &terms(items.trim_end_matches('}')))
        } else if let Some((name, index)) = word.trim_end_matches(']').split_once('[') {
            format!(r#"<IndexedIdentifier Name="{name}">{}</IndexedIdentifier>"#, term(index))
        } else if word.contains(char::is_alphabetic) {
            format!(r#"<SimpleIdentifier Name="{word}"/>"#)
        } else {
            let operands = next(words) + &next(words);
            format!(r#"<BinaryExpression Operator="{sign}">{operands}</BinaryExpression>"#)
        }
    }
    next(&mut text.split(' '))
}

fn terms(list: &str) -> String {
    list.split(',').map(str::trim).filter(|item| !item.is_empty()).map(term).collect()
}

fn wrap(tag: &str, content: &str) -> String {
    format!("<{tag}>{content}</{tag}>")
}

/// `source events target; guards; actions`, where the last two may be left out.
fn edge(text: &str) -> String {
    let mut parts = text.split(';');
    let ends: Vec<&str> = parts.next().unwrap().split(' ').collect();
    let mut list = |tag| wrap(tag, &terms(parts.next().unwrap_or_default()));
    let rule = wrap("GuardActionBlock", &(list("Guards") + &list("Actions")));
    let labels = wrap("LabelBlock", &terms(ends[1]));
    format!("\n<Edge Source=\"{}\" Target=\"{}\">{labels}{rule}</Edge>", ends[0], ends[2])
}

/// The first node is initial, and one that ends in `*` is marked.
fn automaton(name: &str, nodes: &str, edges: &[&str]) -> String {
    let nodes = nodes.split(' ').enumerate().map(|(at, node)| {
        let marks = wrap("EventList", &terms(if node.ends_with('*') { ":accepting" } else { "" }));
        let name = node.trim_end_matches('*');
        format!(r#"<SimpleNode Initial="{}" Name="{name}">{marks}</SimpleNode>"#, at == 0)
    });
    let nodes = wrap("NodeList", &nodes.collect::<String>());
    let edges: String = edges.iter().map(|text| edge(text)).collect();
    let graph = wrap("Graph", &(nodes + &wrap("EdgeList", &(edges + "\n"))));
    format!("\n<SimpleComponent Kind=\"PLANT\">{}{graph}</SimpleComponent>", term(name))
}

fn variable(name: &str, range: &str, initial: &str) -> String {
    let content = wrap("VariableRange", &term(range)) + &wrap("VariableInitial", &term(initial));
    format!("\n{}", wrap("VariableComponent", &(term(name) + &content)))
}

/// From 0 to 2, starting at 0.
fn counter(name: &str) -> String {
    variable(name, ".. 0 2", &format!("== {name} 0"))
}

fn foreach(kind: &str, head: &str, body: &str) -> String {
    let list = wrap(&format!("{kind}List"), body);
    format!(r#"<Foreach{kind} Name="i">{}{list}</Foreach{kind}>"#, terms(head))
}

/// Its first line declares `a`, `b`, the hidden and uncontrollable `u`, the array `e`, and `N`.
fn module(components: &[String]) -> String {
    let constant = wrap("ConstantAliasExpression", &term("2"));
    let range = wrap("RangeList", &term(".. 1 N"));
    format!(
        "<Module xmlns=\"urn:module\" xmlns:B=\"urn:base\" Name=\"shop\"><B:Comment>x</B:Comment>\
         <ConstantAliasList><ConstantAlias Name=\"N\">{constant}</ConstantAlias></ConstantAliasList>\
         <EventDeclList><EventDecl Kind=\"PROPOSITION\" Name=\":accepting\"/>\
         <EventDecl Kind=\"CONTROLLABLE\" Name=\"a\"/><EventDecl Kind=\"CONTROLLABLE\" Name=\"b\"/>\
         <EventDecl Kind=\"UNCONTROLLABLE\" Name=\"u\" Observable=\"false\"/>\
         <EventDecl Kind=\"CONTROLLABLE\" Name=\"e\">{range}</EventDecl></EventDeclList>\
         <ComponentList>{}\n</ComponentList></Module>",
        components.concat()
    )
}

fn with_group(automaton: &str, name: &str, members: &[&str]) -> String {
    let members: String =
        members.iter().map(|name| format!("<NodeRef Name=\"{name}\"/>")).collect();
    let group = format!("<GroupNode Name=\"{name}\">{members}<BoxGeometry/></GroupNode>");
    automaton.replace("</NodeList>", &(group + "</NodeList>"))
}

fn blocking(automaton: &str, events: &str) -> String {
    automaton.replace("<Graph>", &format!("<Graph>{}", wrap("LabelBlock", &terms(events))))
}

/// For the tests that spoil a good file.
pub(super) fn every_construct() -> String {
    let worker = automaton("W[i]", "idle busy*", &["idle e[i] busy; < x N; += x 1"]);
    let edges = ["any a p; == mode on; = x / x 2", "p u café; != ' mode mode, == W[1] busy"];
    module(&[
        counter("x"),
        variable("mode", "{off,on}", "== mode off"),
        foreach("Component", ".. 1 N", &worker),
        with_group(&automaton("Boss", "p café*", &edges), "any", &["p", "café"]),
        blocking(&automaton("Lamp", "dark lit", &["dark a lit"]), "b"),
    ])
}

/// The transitions of the plant that these components make.
#[track_caller]
fn steps(components: &[String]) -> String {
    let outline = outline(&load(module(components)));
    outline.split_once(": ").unwrap().1.split_once(';').unwrap().0.into()
}

#[track_caller]
fn assert_refused(components: &[String], expected: &str) {
    let found = error(module(components));
    assert!(found.starts_with(expected), "   found {found}\nexpected {expected}");
}
