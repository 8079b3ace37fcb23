//! Patches the C++ that Verilator writes. What depends on its private names reports a miss.

/// What the patches found in a model's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Found {
    /// The function behind `eval()`, which the shim can call directly.
    pub private_eval: bool,
    /// The point between the initial blocks and the first evaluation of the logic.
    pub end_of_initial: bool,
}

/// Patches one source file. With `peel`, the scheduler's loops are partly unrolled.
pub fn patch(source: &str, peel: bool, found: &mut Found) -> String {
    let is_eval = |line: &str| defines(line, "___024root___eval(") && !line.contains(',');
    found.private_eval |= source.lines().any(is_eval);
    rewrite_loops(&suspend_assertions(source, found), peel)
}

/// Whether the line starts the body of a function with this in its name.
fn defines(line: &str, name: &str) -> bool {
    !line.starts_with(' ') && line.trim_end().ends_with('{') && line.contains(name)
}

/// Turns assertions off between the initial blocks, which may check parameters, and the first look
/// at registers that are still random. The shim turns them on again after the first reset.
/// What has outlived a loss of power is put back at the same point.
fn suspend_assertions(source: &str, found: &mut Found) -> String {
    let ends_initial = |line: &str| {
        let calls_initial = line.starts_with(' ') && line.contains("___eval_initial(");
        calls_initial || defines(line, "___eval_settle(") || defines(line, "___eval_stl(")
    };
    found.end_of_initial |= source.lines().any(ends_initial);
    let calls = "    Verilated::assertOn(false);\n    ruim::end_of_initial();\n";
    let after = |line| if ends_initial(line) { calls } else { "" };
    source.split_inclusive('\n').flat_map(|line| [line, after(line)]).collect()
}

/// Guards the design's loops and, if asked, peels the scheduler's, which have a limit of their own.
/// In a function that is not known to be the scheduler's, every loop is guarded.
fn rewrite_loops(source: &str, peel: bool) -> String {
    let rewrite = |function: &str| {
        let is = |name| function.lines().any(|line| defines(line, name));
        let lines: Vec<&str> = function.split_inclusive('\n').collect();
        if is("___024root___eval(") {
            if peel { peel_loops(&lines) } else { function.to_owned() }
        } else if is("___024root___trigger_") {
            function.to_owned()
        } else {
            lines.into_iter().map(guard_loop).collect()
        }
    };
    source.split_inclusive("\n}\n").map(rewrite).collect()
}

/// Makes a loop report its turns, so that one that never ends is a finding.
fn guard_loop(line: &str) -> String {
    let code = line.trim_start_matches(|c: char| c == '}' || c.is_whitespace());
    match code.strip_prefix("while").and_then(|rest| rest.trim_start().strip_prefix('(')) {
        Some(test) => {
            format!("{}while (ruim::loop_turn(), {test}", &line[..line.len() - code.len()])
        }
        None => line.to_owned(),
    }
}

/// Writes out the first two turns of each loop ahead of it. The scheduler takes one turn to act on
/// an edge and one to find nothing left, and in straight code the compiler folds most of both.
fn peel_loops(lines: &[&str]) -> String {
    let Some((first, rest)) = lines.split_first() else { return String::new() };
    let closing = format!("{}}}", &first[..first.len() - first.trim_start().len()]);
    let peeled = rest.iter().position(|line| line.starts_with(&closing)).and_then(|end| {
        let (entry, condition) = match first.trim() {
            "do {" => ("(true)", rest[end].trim().strip_prefix("} while ")?.strip_suffix(';')?),
            head => head.strip_prefix("while ")?.strip_suffix(" {").map(|test| (test, test))?,
        };
        let plain = rest[..end].concat();
        if ["break;", "continue;", "goto "].iter().any(|jump| plain.contains(jump)) {
            return None;
        }
        let body = peel_loops(&rest[..end]);
        let turns = format!("if {entry} {{\n{body}if {condition} {{\n{body}");
        Some(
            format!("{turns}while {condition} {{\n{plain}}}}}}}\n") + &peel_loops(&rest[end + 1..]),
        )
    });
    peeled.unwrap_or_else(|| format!("{first}{}", peel_loops(rest)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewritten(function: &str, body: &str) -> String {
        let source = format!("void m___024root___{function}(m* self) {{\n{body}}}\n");
        let text = rewrite_loops(&source, true);
        text.split_whitespace().skip(4).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn both_forms_of_the_schedulers_loops_are_peeled() {
        assert_eq!(
            rewritten("eval", "    while (c) {\n        b;\n    }\n"),
            "if (c) { b; if (c) { b; while (c) { b; }}} }"
        );
        assert_eq!(
            rewritten("eval", "    do {\n        b;\n    } while (c);\n"),
            "if (true) { b; if (c) { b; while (c) { b; }}} }"
        );
    }

    #[test]
    fn a_name_that_is_not_there_is_reported() {
        let found = |source: &str| {
            let mut found = Found::default();
            let suspends = patch(source, true, &mut found).contains("assertOn(false)");
            assert_eq!(suspends, found.end_of_initial);
            (found.private_eval, found.end_of_initial)
        };
        assert_eq!(found("void m___024root___eval(m* self) {\n}\n"), (true, false));
        assert_eq!(found("bool m___024root___eval_stl(m* self, bool first) {\n}\n"), (false, true));
        assert_eq!(
            found("void m___024root___eval(m*);\nvoid m___eval_initial(m*);\n"),
            (false, false)
        );
    }

    #[test]
    fn a_loop_with_a_jump_is_left_whole() {
        let body = "    while (c) {\n        break;\n    }\n";
        assert_eq!(rewritten("eval", body), "while (c) { break; } }");
    }

    #[test]
    fn only_the_designs_loops_are_guarded() {
        let body = "    do {\n    } while (c);\n";
        assert_eq!(rewritten("nba_sequent", body), "do { } while (ruim::loop_turn(), c); }");
        assert_eq!(rewritten("trigger_anySet", body), "do { } while (c); }");
    }
}
