use super::*;
use crate::formats::write_gen;

fn generator(sections: &str) -> String {
    format!("<Generator>\n{sections}\n</Generator>")
}

#[test]
fn both_forms_give_the_generator_s_name() {
    assert_eq!([load(GEN).model.name, load(GEN_XML).model.name], ["plant", "plant"]);
    assert_eq!(load(generator("<T> a e b </T> <I> a </I>")).model.name, "f");
}

#[test]
fn transitions_introduce_what_is_not_listed() {
    let text = generator("<T>5 p[1]+ 2 2 '&lt;a b\\' 5</T><I>5</I><M/>");
    assert_reads(&text, "from 5: 2 <a b\\ 5, 5 p[1]+ 2; sees <a b\\|p[1]+; marked ", &[]);
    assert_reads(
        &generator("<S> a </S> <T> a e b </T> <I> 1 </I>"),
        "from a: a e b; sees e; marked ",
        &["f:2: added the unlisted state named \"b\""],
    );
}

#[test]
fn a_bare_number_is_an_index_and_a_quoted_one_a_name() {
    let text = generator(
        r#"<S> "3" <Consecutive> 2 3 </Consecutive> z </S>
        <T> 3 e "3" 1 e 4 </T> <I> 2 </I> <M> <Consecutive> 3 4 </Consecutive> </M>"#,
    );
    assert_reads(
        &text,
        "from 2: #3 e 3, 3 e z; sees e; marked #3|z",
        &["f: a state is named \"3\", so the one with that index is #3"],
    );
}

#[test]
fn options_and_flag_words_say_what_is_observable() {
    let graph = "<S> 1 +o+ 2 0x1 </S> <T> 1 a 2 0x1 +o+ </T> <I> 1 </I>";
    let tokens = "<A> a b +Co+ c +O+ d 0x01 e 0X3 f +QYcUp+ </A>";
    assert_reads(
        &generator(&[tokens, graph].concat()),
        "from 1: 1 a 2; sees a|c|e|f; marked ",
        &[],
    );
    let elements = r#"<Alphabet> <Event name="a"><Observable/></Event>
        <Event name="b"><Flags value="0x1"/></Event> </Alphabet>"#;
    assert_reads(&generator(&[elements, graph].concat()), "from 1: 1 a 2; sees a; marked ", &[]);
}

#[test]
fn sections_of_plug_ins_declare_nothing() {
    let rabin = r#"<RabinAcceptance><I> café <State id="9"/> </I></RabinAcceptance><!-- <I> -->"#;
    let text = GEN.replace("</Generator>", &format!("{rabin}</Generator> <more> \"unclosed"));
    let text = text.replace("go 7", "go 7 <Timing><Guard> c GE 5 </Guard></Timing>");
    assert_reads(&format!("<?xml version='1.0'?><!DOCTYPE Generator>{text}"), ONE_AUTOMATON, &[]);
    assert_eq!(
        warnings(&load(GEN.replace("MarkedStates", "Marked"))),
        ["f:7: skipped the unknown section \"Marked\""]
    );
    assert_reads(
        &GEN.repeat(2),
        ONE_AUTOMATON,
        &["f:10: only the first generator of a file is read"],
    );
}

#[test]
fn old_wrappers_list_events_beside_the_generator() {
    let plain = GEN.replace("+o+", "");
    for list in ["<Observable> go </Observable>", "<EventAttributes> ε +o+ </EventAttributes>"] {
        let text =
            format!("<cGenerator>{plain}<Controllable> go </Controllable>{list}</cGenerator>");
        assert_reads(&text, ONE_AUTOMATON, &[]);
    }
}

#[test]
fn faulty_files_are_refused() {
    assert_refuses(
        GEN,
        &[
            ("idle café", "idle idle café", "f:4: two states are named \"idle\""),
            ("#7", "#1", "f:4: two states have the index 1"),
            ("</Alphabet>", "</Alphabet> stray", "f:3: \"stray\" is outside every section"),
            (
                "idle go",
                "idle og",
                "f:5: event \"og\" is not in the alphabet (did you mean \"go\"?)",
            ),
            ("ε 1", "ε", "f:5: this transition is incomplete"),
            ("> café </", "> cafe </", "f:7: there is no state named \"cafe\" (did you mean"),
            ("> 1 1 <", "> 1 2 <", "f:6: there is no state with index 2"),
            ("> 1 1 <", "> 2 1 <", "f:6: expected the first and the last index"),
            ("<Colors>", "<Consecutive> 9 9000000000 </Consecutive>", "f:4: too many states"),
            ("<Colors>", &"<a>".repeat(10_000), "f:4: too many levels of nesting"),
            ("</States>", "", "f:8: expected </States> before this"),
            ("<States>", "<Observable/><States>", "f:4: this section must follow the transitions"),
            ("</Generator>", "<Observable/><Observable/>", "f:8: this section is repeated"),
            ("</Generator>", "", "f:2: the file ends before </Generator>"),
            ("+o+", "+o", "f:3: this + is never closed"),
            ("<MarkedStates>", "<I/><MarkedStates>", "f:7: this section is repeated"),
            (
                "% a comment",
                "<!DOCTYPE g [<!ENTITY a 'b'>]>",
                "f:1: XML entity declarations are not",
            ),
            (GEN, "<Generator><S/><T/></Generator>", "f: the automaton has no states"),
            (GEN, "<Generator><T>1 a 2</T></Generator>", "f: the automaton has no initial state"),
        ],
    );
    assert_refuses(
        GEN_XML,
        &[
            ("\"false\"", "\"no\"", "f:2: expected true or false, found \"no\""),
            (" x2=\"1\"", "", "f:6: \"x2\" is missing here"),
            (
                "<State id=\"2\"",
                "<Consecutive from='2' to='4000000000'/><S",
                "f:4: too many states",
            ),
        ],
    );
}

#[test]
fn names_are_written_as_libfaudes_takes_them() {
    let written = write_gen(&awkward_model(&["7", "秘密"]).model);
    let back = load(&written.text);
    let states = "%|+o+|7|<&amp;''>|_7|a_b|a_b_2|a_b_3|u79D8u5BC6|x_2|{0,1}";
    assert!(back.model.states.iter().eq(states.split('|')), "{}", written.text);
    assert!(outline(&back).starts_with("from 7|u79D8u5BC6: % % +o+, 7 7 x_2, "));
    assert!(outline(&back).ends_with("; sees %|7; marked 7|{0,1}"));
    assert!(written.warnings[0].starts_with("renamed 6 states"));
    assert_eq!(back.warnings, []);
}
