//! Reads Verilator's `coverage.dat`. Its own tools' summaries count some points twice and hide others.

use ruim_results::Point;

/// The group of `cover` statements, which in our RTL are the state machines' transitions.
const TRANSITION: &str = "state transition";

/// Each point, with its file as Verilator was given it.
pub fn points(text: &str) -> impl Iterator<Item = Point> {
    text.lines().filter_map(|line| {
        let (fields, count) = line.strip_prefix("C '")?.rsplit_once("' ")?;
        let field = |key: &str| {
            fields.split('\x01').find_map(|field| field.strip_prefix(key)?.strip_prefix('\x02'))
        };
        let (kind, module) = field("page")?.split_once('/')?;
        let (what, column) = (field("o")?, field("n").unwrap_or("0"));
        let (group, name) = match kind {
            "v_line" => (Point::LINE, format!("{module}: {what} at column {column}")),
            "v_branch" => (Point::BRANCH, format!("{module}: {what} at column {column}")),
            "v_toggle" => (Point::TOGGLE, format!("{module}: {what}")),
            "v_user" => (TRANSITION, format!("{module}: {what}")),
            _ => return None,
        };
        let (file, line) = (field("f").map(String::from), field("l")?.parse().ok());
        Some(Point {
            group: group.into(),
            name,
            file,
            line,
            count: count.parse().ok()?,
            waiver: None,
        })
    })
}

#[test]
fn reads_each_field() {
    let text = "# SystemC::Coverage-3\nC '\x01f\x02a b.sv\x01l\x027\x01n\x023\x01page\x02v_toggle/fifo\x01o\x02level[2]\x01h\x02top.u' 12\n";
    let point = Point {
        group: "toggle".into(),
        name: "fifo: level[2]".into(),
        file: Some("a b.sv".into()),
        line: Some(7),
        count: 12,
        waiver: None,
    };
    assert_eq!(points(text).collect::<Vec<_>>(), [point]);
}
