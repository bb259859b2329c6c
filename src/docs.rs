//! Holds the generated parts of docs/ to the code. With OPX_UPDATE_DOCS set, it writes them instead.

const MARK: &str = "<!-- Generated from here on: OPX_UPDATE_DOCS=1 cargo test -->\n";

pub(crate) fn keep_true(page: &str, generated: &str) {
    let path = format!("{}/docs/{page}", env!("CARGO_MANIFEST_DIR"));
    let content = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (written, found) = content.split_once(MARK).unwrap();
    if std::env::var_os("OPX_UPDATE_DOCS").is_some() {
        std::fs::write(path, [written, MARK, generated].concat()).unwrap();
    } else {
        assert_eq!(
            found, generated,
            "docs/{page} is out of date: run OPX_UPDATE_DOCS=1 cargo test"
        );
    }
}
