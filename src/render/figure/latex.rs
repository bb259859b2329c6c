//! Any name as LaTeX that needs no package.

use unicode_normalization::UnicodeNormalization;

use super::style::char_width;
use crate::text;

/// Text-mode LaTeX that prints `name`. A character that pdflatex has no glyph for is shown there
/// as its code point, and as itself under XeLaTeX and LuaLaTeX.
pub(crate) fn latex_text(name: &str) -> String {
    let name = text::printable(name);
    let name = text::normalize(&name);
    let mut latex = String::new();
    let mut chars = name.chars().peekable();
    while let Some(c) = chars.next() {
        match spelling(c) {
            // After `\\` in a table, these would be read as its options.
            Spelling::Itself if latex.is_empty() && matches!(c, '[' | '*') => {
                latex += &format!("{{{c}}}")
            }
            Spelling::Itself => {
                latex.push(c);
                // The braces keep `--` from becoming a dash, and spaces from collapsing.
                if matches!(c, '-' | ' ' | ',') && chars.peek() == Some(&c) {
                    latex += "{}";
                }
            }
            Spelling::Text(command) => latex += command,
            Spelling::Math(formula) => latex += &format!("\\ensuremath{{{formula}}}"),
            Spelling::Script(position, base) => {
                latex += &format!("\\ensuremath{{{{}}{position}{base}}}")
            }
            Spelling::Missing => {
                let code = u32::from(c);
                latex += &format!("{{\\ifdefined\\Umathchar {c}\\else[U+{code:04X}]\\fi}}");
            }
        }
    }
    latex
}

/// In points, under pdflatex.
pub(super) fn width(name: &str) -> f64 {
    let width = |c| match spelling(c) {
        Spelling::Missing => format!("[U+{:04X}]", u32::from(c)).chars().map(char_width).sum(),
        _ => char_width(c),
    };
    text::normalize(name).chars().map(width).sum()
}

enum Spelling {
    Itself,
    Text(&'static str),
    Math(&'static str),
    /// `_` or `^`, and what is lowered or raised.
    Script(char, char),
    Missing,
}

fn spelling(c: char) -> Spelling {
    let find = |table: &[(char, &'static str)]| {
        table.iter().find(|entry| entry.0 == c).map(|entry| entry.1)
    };
    let script =
        |small: &str, plain: &str| small.chars().zip(plain.chars()).find(|pair| pair.0 == c);
    if let Some(command) = find(TEXT) {
        Spelling::Text(command)
    } else if c.is_ascii() || has_latin_glyph(c) {
        Spelling::Itself
    } else if let Some(formula) = find(GREEK).or_else(|| find(SYMBOLS)) {
        Spelling::Math(formula)
    } else if let Some((_, base)) =
        script("₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥ", "0123456789+-=()aeoxhklmnpstijruv")
    {
        Spelling::Script('_', base)
    } else if let Some((_, base)) = script("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱ", "0123456789+-=()ni")
    {
        Spelling::Script('^', base)
    } else {
        Spelling::Missing
    }
}

/// The default font encoding has every accent of the common Latin letters but the ogonek.
fn has_latin_glyph(c: char) -> bool {
    let accented = ('À'..='ž').contains(&c)
        && matches!(c.nfd().collect::<Vec<_>>()[..], [_, accent] if accent != '\u{328}');
    accented || "ßæÆœŒøØłŁı¡¿–—‘’“”".contains(c)
}

/// The quotes are typewriter glyphs, because the text font has only curly ones.
#[rustfmt::skip]
const TEXT: &[(char, &str)] = &[
    ('#', r"\#"), ('$', r"\$"), ('%', r"\%"), ('&', r"\&"), ('_', r"\_"), ('{', r"\{"), ('}', r"\}"),
    ('\\', r"\textbackslash{}"), ('^', r"\textasciicircum{}"), ('~', r"\textasciitilde{}"),
    ('<', r"\textless{}"), ('>', r"\textgreater{}"), ('|', r"\textbar{}"),
    ('"', r"\texttt{\char34}"), ('\'', "{'}"), ('`', "{}`{}"), ('…', r"\dots{}"), ('\u{a0}', "~"),
];

#[rustfmt::skip]
const GREEK: &[(char, &str)] = &[
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"),
    ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"),
    ('λ', r"\lambda"), ('μ', r"\mu"), ('ν', r"\nu"), ('ξ', r"\xi"), ('ο', "o"), ('π', r"\pi"),
    ('ρ', r"\rho"), ('ς', r"\varsigma"), ('σ', r"\sigma"), ('τ', r"\tau"), ('υ', r"\upsilon"),
    ('φ', r"\varphi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"), ('ϵ', r"\epsilon"),
    ('ϑ', r"\vartheta"), ('ϕ', r"\phi"), ('µ', r"\mu"),
    ('Α', r"\mathrm{A}"), ('Β', r"\mathrm{B}"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"),
    ('Ε', r"\mathrm{E}"), ('Ζ', r"\mathrm{Z}"), ('Η', r"\mathrm{H}"), ('Θ', r"\Theta"),
    ('Ι', r"\mathrm{I}"), ('Κ', r"\mathrm{K}"), ('Λ', r"\Lambda"), ('Μ', r"\mathrm{M}"),
    ('Ν', r"\mathrm{N}"), ('Ξ', r"\Xi"), ('Ο', r"\mathrm{O}"), ('Π', r"\Pi"), ('Ρ', r"\mathrm{P}"),
    ('Σ', r"\Sigma"), ('Τ', r"\mathrm{T}"), ('Υ', r"\Upsilon"), ('Φ', r"\Phi"),
    ('Χ', r"\mathrm{X}"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"),
];

#[rustfmt::skip]
const SYMBOLS: &[(char, &str)] = &[
    ('∅', r"\emptyset"), ('→', r"\rightarrow"), ('←', r"\leftarrow"), ('↔', r"\leftrightarrow"),
    ('↑', r"\uparrow"), ('↓', r"\downarrow"), ('⇒', r"\Rightarrow"), ('⇐', r"\Leftarrow"),
    ('⇔', r"\Leftrightarrow"), ('↦', r"\mapsto"), ('∩', r"\cap"), ('∪', r"\cup"), ('∈', r"\in"),
    ('∉', r"\notin"), ('⊂', r"\subset"), ('⊆', r"\subseteq"), ('⊃', r"\supset"),
    ('⊇', r"\supseteq"), ('∧', r"\wedge"), ('∨', r"\vee"), ('¬', r"\neg"), ('∀', r"\forall"),
    ('∃', r"\exists"), ('⊤', r"\top"), ('⊥', r"\bot"), ('≤', r"\leq"), ('≥', r"\geq"),
    ('≠', r"\neq"), ('≈', r"\approx"), ('≡', r"\equiv"), ('×', r"\times"), ('÷', r"\div"),
    ('±', r"\pm"), ('−', "-"), ('·', r"\cdot"), ('•', r"\bullet"), ('∘', r"\circ"), ('∗', r"\ast"),
    ('∞', r"\infty"), ('′', r"{}^\prime"), ('°', r"{}^\circ"), ('⟨', r"\langle"), ('⟩', r"\rangle"),
    ('‖', r"\|"), ('∥', r"\parallel"), ('⊕', r"\oplus"), ('⊗', r"\otimes"), ('ℓ', r"\ell"),
    ('✓', r"\surd"), ('✗', r"\times"),
];
