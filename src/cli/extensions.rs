//! Keeps `--output` from putting something else under a name that promises a format.

use std::path::Path;

use crate::formats::Diagnostic;

pub(super) fn extension_of(output: &Path) -> String {
    output.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The value of `--format` that has the extension's name.
pub(super) fn implied_format<T: clap::ValueEnum>(output: &Path) -> Option<T> {
    T::from_str(&extension_of(output), true).ok()
}

fn refusal(extension: &str, cause: &str, help: &str) -> Diagnostic {
    Diagnostic::new("--output", format!("{cause} .{extension} files")).with_help(help)
}

pub(super) fn asks_for_json(output: &Path) -> bool {
    extension_of(output) == "json"
}

pub(super) fn refuse_if_never_written(output: &Path) -> Result<(), Diagnostic> {
    let extension = extension_of(output);
    let help = match &*extension {
        "pdf" | "eps" | "ps" => {
            "write a .tex file for LaTeX, or export a .dot file and run dot -Tpdf on it"
        }
        "png" | "jpg" | "jpeg" | "gif" | "webp" => {
            "export a .svg file, or a .dot file and run dot -Tpng on it"
        }
        "xlsx" | "xls" | "ods" => "write a .csv file, which a spreadsheet opens",
        "docx" | "doc" | "odt" | "rtf" | "pptx" => {
            "write a .txt file, or export a .svg figure, and insert that"
        }
        _ => return Ok(()),
    };
    Err(refusal(&extension, "opx writes no", help))
}

pub(super) fn refuse_unless_html(output: &Path) -> Result<(), Diagnostic> {
    match &*extension_of(output) {
        "" | "html" | "htm" => Ok(()),
        other => Err(refusal(
            other,
            "--print writes no",
            "write a .html file, which a browser prints or saves as PDF",
        )),
    }
}

/// For a command that has printed its report as text.
pub(super) fn refuse_unless_text(output: &Path) -> Result<(), Diagnostic> {
    let extension = extension_of(output);
    match &*extension {
        "tex" | "tikz" | "csv" | "tsv" | "html" | "htm" | "xml" | "svg" | "dot" | "gv" | "fsm"
        | "gen" | "aut" | "yaml" | "yml" => Err(refusal(
            &extension,
            "this report is plain text, and does not fit",
            "write a .txt or .json file, or see whether the command has --format; opx export draws figures",
        )),
        _ => Ok(()),
    }
}
