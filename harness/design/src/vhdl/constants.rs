//! Works around a fault in GHDL 2.0's synthesis.
//!
//! Where one branch gives a vector a constant and another assigns a part of it, GHDL cuts the
//! constant from the wrong end: `x"1234"` becomes `x"4123"`. It cuts a net correctly. So for an
//! object that is also assigned in parts, each assignment of the whole is rewritten into a form that
//! means the same and that GHDL cannot keep as a constant.

use super::source::tokens;
use std::collections::HashSet;

/// A token in lower case, and where it starts.
type Token = (usize, String);

/// A sequential assignment, or the declaration of a subprogram's variable with an initial value.
struct Assignment {
    /// The object, and for a variable which of the declarations of that name it belongs to.
    object: (String, usize),
    is_variable: bool,
    /// What follows the object's name in the target: nothing if all of it is assigned.
    selection: Vec<String>,
    /// Whether all its bits are alike, as in `(others => '0')`, so that any cut is right.
    is_uniform: bool,
    start: usize,
    /// Just after its `;`, or for a declaration just after the next `begin`.
    end: usize,
}

impl Assignment {
    /// A slice may cover all of its vector.
    fn may_be_whole(&self) -> bool {
        let (mut depth, mut is_slice) = (0, false);
        for (index, token) in self.selection.iter().enumerate() {
            depth += i32::from(token == "(") - i32::from(token == ")");
            is_slice |= depth == 1 && ["downto", "to", "range"].contains(&token.as_str());
            if depth == 0 {
                return is_slice && index + 1 == self.selection.len();
            }
        }
        true
    }
}

/// The text with those assignments rewritten on their own lines, or `None` if it has none.
pub fn without_constant_wholes(text: &str) -> Option<String> {
    let tokens: Vec<Token> = tokens(text).map(|(at, token)| (at, token.to_lowercase())).collect();
    let (assignments, aliased) = (assignments(&tokens), aliased_in_part(&tokens));
    let mut insertions = Vec::new();
    for whole in assignments.iter().filter(|one| one.may_be_whole() && !one.is_uniform) {
        let name = &whole.object.0;
        let mut parts = assignments.iter().filter(|other| other.object == whole.object);
        let part = parts.find(|other| other.selection.iter().any(|token| token == "("));
        if part.is_none() && !aliased.contains(name) {
            continue;
        }
        if whole.is_variable {
            let piece = match part.map(|part| &part.selection[..]) {
                Some([dot, field, ..]) if dot == "." => format!("{name}.{field}"),
                _ => format!("{name}({name}'left)"),
            };
            insertions.push((whole.end, format!(" {piece} := {piece};")));
        } else {
            insertions.push((whole.start, format!("if {name} = {name} then ")));
            insertions.push((whole.end, " end if;".into()));
        }
    }
    insertions.sort_by_key(|(at, _)| *at);
    let mut rewritten = text.to_owned();
    insertions.iter().rev().for_each(|(at, added)| rewritten.insert_str(*at, added));
    (!insertions.is_empty()).then_some(rewritten)
}

/// The objects of which an alias names a part, through which they may be assigned.
fn aliased_in_part(tokens: &[Token]) -> HashSet<&String> {
    let declarations = tokens.split(|(_, token)| token == ";");
    let aliases = declarations.map(|statement| {
        statement.iter().map(|(_, token)| token).skip_while(|token| *token != "alias")
    });
    let named =
        aliases.map(|alias| alias.skip_while(|token| *token != "is").skip(1).collect::<Vec<_>>());
    named.filter(|name| name.iter().any(|token| *token == "(")).map(|name| name[0]).collect()
}

fn assignments(tokens: &[Token]) -> Vec<Assignment> {
    let word = |at: usize| tokens.get(at).map_or("", |(_, token)| token.as_str());
    // The next of these words outside brackets.
    let next = |from: usize, wanted: &[&str]| {
        let mut depth = 0;
        (from..tokens.len()).find(|&at| {
            depth += i32::from(word(at) == "(") - i32::from(word(at) == ")");
            depth == 0 && wanted.contains(&word(at))
        })
    };
    let (mut found, mut declared) = (Vec::new(), Vec::<&str>::new());
    // The processes and subprograms that the token is in; true for a subprogram.
    let (mut bodies, mut at) = (Vec::<bool>::new(), 0);
    while at < tokens.len() {
        let previous = at.checked_sub(1).map_or("", word);
        let starts_statement = [";", "then", "else", "begin", "loop", "=>"].contains(&previous);
        let object = |name: &str, is_variable: bool, declared: &[&str]| {
            (name.to_owned(), declared.iter().filter(|one| is_variable && **one == name).count())
        };
        match word(at) {
            "(" => at = next(at, &[")"]).unwrap_or(at),
            "process" if previous != "end" => bodies.push(false),
            "function" | "procedure" if !["end", ":"].contains(&previous) => {
                at = next(at, &["is", ";"]).unwrap_or(at);
                bodies.extend((word(at) == "is" && word(at + 1) != "new").then_some(true));
            }
            "end" if !["if", "case", "loop", "record"].contains(&word(at + 1)) => {
                bodies.pop();
            }
            "variable" => {
                let end = next(at, &[";"]).unwrap_or(at);
                let names = (at + 1..next(at, &[":"]).unwrap_or(at)).step_by(2).map(word);
                let has_value = bodies.last() == Some(&true) && next(at, &[":=", ";"]) != Some(end);
                let body = next(end, &["begin"]).filter(|_| has_value);
                for name in names {
                    declared.push(name);
                    found.extend(body.map(|begin| Assignment {
                        object: object(name, true, &declared),
                        is_variable: true,
                        selection: Vec::new(),
                        is_uniform: is_uniform(&tokens[next(at, &[":="]).unwrap_or(at) + 1..end]),
                        start: tokens[at].0,
                        end: tokens[begin].0 + "begin".len(),
                    }));
                }
                at = end;
            }
            name if starts_statement && !bodies.is_empty() && !KEYWORDS.contains(&name) => {
                let mut sign = at + 1;
                while let Some(after) = match word(sign) {
                    "." => Some(sign + 2),
                    "(" => next(sign, &[")"]).map(|close| close + 1),
                    _ => None,
                } {
                    sign = after;
                }
                if let ("<=" | ":=", Some(end)) = (word(sign), next(sign, &[";"])) {
                    let is_variable = word(sign) == ":=";
                    found.push(Assignment {
                        object: object(name, is_variable, &declared),
                        is_variable,
                        selection: (at + 1..sign).map(|at| word(at).to_owned()).collect(),
                        is_uniform: is_uniform(&tokens[sign + 1..end]),
                        start: tokens[at].0,
                        end: tokens[end].0 + 1,
                    });
                    at = end;
                }
            }
            _ => {}
        }
        at += 1;
    }
    found
}

/// These may start a statement as a target does, as in `if (a) <= b`.
const KEYWORDS: [&str; 7] = ["if", "elsif", "while", "assert", "return", "case", "when"];

fn is_uniform(value: &[Token]) -> bool {
    let mut rest =
        value.iter().filter(|(_, token)| !["(", ")", "others", "=>"].contains(&token.as_str()));
    matches!((rest.next(), rest.next()), (Some((_, bit)), None) if bit.starts_with('\''))
}

#[test]
fn only_whole_assignments_of_objects_with_parts_are_rewritten() {
    let text = "r <= K; p: process (clk) variable v, w : t; begin
        if (a) <= b then R <= x\"12\"; s <= K; else r(1) <= '1'; r <= (others => '0'); end if;
        v := K; w := K; v.f(2) := d; end process; r <= K;";
    let expected = "r <= K; p: process (clk) variable v, w : t; begin
        if (a) <= b then if r = r then R <= x\"12\"; end if; s <= K; else r(1) <= '1'; r <= (others => '0'); end if;
        v := K; v.f := v.f; w := K; v.f(2) := d; end process; r <= K;";
    assert_eq!(without_constant_wholes(text).as_deref(), Some(expected));
    assert_eq!(without_constant_wholes("process begin r <= K; end process;"), None);
}
