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
    let written = write_gen(&awkward_model(&["7", "秘密"]).model, &[]);
    let back = load(&written.text);
    let states = "%|+o+|7|<&amp;''>|_7|a_b|a_b_2|a_b_3|u79D8u5BC6|x_2|{0,1}";
    assert!(back.model.states.iter().eq(states.split('|')), "{}", written.text);
    assert!(outline(&back).starts_with("from 7|u79D8u5BC6: % % +o+, 7 7 x_2, "));
    assert!(outline(&back).ends_with("; sees %|7; marked 7|{0,1}"));
    assert!(written.warnings[0].starts_with("renamed 6 states"));
    assert_eq!(back.warnings, []);
}

const MISPLACED: &str = "f:2: libFAUDES does not read this where it stands, but opx does";

fn with_alphabet(alphabet: &str) -> String {
    generator(&format!("<Alphabet> {alphabet} </Alphabet> <T> s a t s b s </T> <I> s </I>"))
}

#[test]
fn every_form_of_attribute_follows_every_form_of_event() {
    let tags = "<Controllable/> <Forcible/> <Observable value='false'/>";
    for attribute in ["+Co+", "0x1", "<Flags value='0x1'/>", tags] {
        for event in [format!("a {attribute}"), format!("<Event name='a'> {attribute} </Event>")] {
            let text = with_alphabet(&format!("b {event}"));
            assert_reads(&text, "from s: s a t, s b s; sees b; marked ", &[]);
            assert_eq!(uncontrollable(&load(text)), "b");
        }
    }
}

#[test]
fn what_libfaudes_ignores_gets_a_warning() {
    for event in [
        "a +C+ +o+",
        "a 0x3 <Observable value='false'/>",
        "a <Controllable/> +o+",
        "<Event name='a'/> +o+",
        "<Event name='a'> <Priority value='1'/> <Observable value='0'/> </Event>",
    ] {
        let text = with_alphabet(&format!("b {event}"));
        assert_reads(&text, "from s: s a t, s b s; sees b; marked ", &[MISPLACED]);
    }
    for (event, warning) in [
        ("a <Unobservable/>", "skipped the unknown section \"Unobservable\""),
        ("<Event name='a'> o </Event>", "skipped this: it is not an attribute"),
        (
            "a <Observable value='FALSE'/>",
            "libFAUDES ignores this spelling, but it is read as false",
        ),
    ] {
        assert_eq!(
            warnings(&load(with_alphabet(&format!("b {event}")))),
            [format!("f:2: {warning}")]
        );
    }
    for sections in [
        "<T> s a t </T> <M> t </M> <I> s </I>",
        "<S> <State id='1' name='s'> 0x1 <Initial/> </State> t </S> <T> s a t </T> <M> t </M>",
        "<StateSet> <State id='1' name='s'><Initial/></State> <State id='2' name='t'/> </StateSet> \
         <TransitionRelation> <Transition x1='1' event='a' x2='2'/> </TransitionRelation> <M> t </M>",
    ] {
        assert_reads(&generator(sections), "from s: s a t; sees a; marked t", &[MISPLACED]);
    }
}

#[test]
fn a_state_element_gives_a_name_or_an_index() {
    let text = generator(
        "<S> s <State name='t'/> </S> <T> s a 2 </T> \
         <I> <State name='s'/> </I> <M> <State id='2' name='t'/> </M>",
    );
    assert_reads(&text, "from s: s a t; sees a; marked t", &[]);
    assert_reads(
        &text.replace("id='2'", "id='1'"),
        "from s: s a t; sees a; marked s",
        &["f:2: the name is not that of the id's state; the id is taken"],
    );
}

#[test]
fn destool_wraps_a_generator() {
    for root in ["VioSystem", "VioGenerator"] {
        let layout = "<VioData> =AAAA\n+BBB= </VioData> <VioLayout/>";
        assert_reads(&format!("<{root}>{GEN}{layout}</{root}>"), ONE_AUTOMATON, &[]);
    }
    assert!(error("<VioSystem></VioSystem>").starts_with("f:1: expected <Generator>"));
}

#[test]
fn events_are_uncontrollable_unless_the_file_says_otherwise() {
    assert_eq!(uncontrollable(&load(generator("<T> s a t </T> <I> s </I>"))), "a");
    let listed = format!("<cGenerator>{GEN_XML}<Controllable> ε </Controllable></cGenerator>");
    assert_eq!(uncontrollable(&load(listed)), "go");

    let loaded = load(with_alphabet("a +C+ b +Co+ c +o+ d"));
    let back = load(write_gen(&loaded.model, &loaded.uncontrollable).text);
    assert_eq!((uncontrollable(&back), outline(&back)), ("c|d".into(), outline(&loaded)));
}
