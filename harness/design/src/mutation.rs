//! Small bugs for a design's own Verilog, which are selected as it runs.
//!
//! They are planted in the text, so memory files, probes and `nonvolatile` paths still hold.

use crate::verilog::{is_identifier, tokens};
use std::collections::HashMap;
use std::ops::Range;

/// One bug that could be planted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SourceBug {
    pub file: String,
    pub line: u32,
    pub description: String,
    change: Change,
    /// The condition, statement or value in the text.
    span: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    AlwaysTrue,
    AlwaysFalse,
    LeftOut,
    Inverted,
}

impl SourceBug {
    /// Those in `top` and the modules below it. `text` has been preprocessed, and has `` `line ``s.
    /// Functions are left alone, since elaboration may call them.
    pub fn all(text: &str, top: &str) -> Vec<Self> {
        let mut scanner = Scanner { text, code: code(text), bugs: Vec::new() };
        let mut modules = scanner.modules();
        let mut wanted = vec![top];
        while let Some(name) = wanted.pop() {
            let Some(body) = modules.remove(name) else { continue };
            wanted.extend(scanner.code[body.clone()].iter().map(|token| token.text));
            scanner.module(body);
        }
        scanner.bugs.sort_by_key(|bug| bug.span.start);
        scanner.bugs
    }

    /// `text` with each bug active while the Verilog expression `selector` equals its number.
    pub fn plant(text: &str, bugs: &[(u16, &Self)], selector: &str) -> String {
        let mut insertions = Vec::new();
        for (number, Self { change, span, .. }) in bugs {
            let active = format!("({selector} == 16'd{number})");
            let (before, after) = match change {
                Change::AlwaysTrue => (format!("{active} || ("), ")"),
                Change::AlwaysFalse => (format!("!{active} && ("), ")"),
                Change::LeftOut => (format!(" begin if (!{active}) "), " end "),
                Change::Inverted => {
                    (format!(" {active} ? ~({}) : (", text[span.clone()].replace('\n', " ")), ")")
                }
            };
            // Where one statement ends and the next begins, the end comes first.
            insertions.extend([(span.start, true, before), (span.end, false, after.into())]);
        }
        insertions.sort_by_key(|&(at, opens, _)| (at, opens));
        let (mut planted, mut copied) = (String::new(), 0);
        for (at, _, insertion) in insertions {
            planted.extend([&text[copied..at], &insertion]);
            copied = at;
        }
        planted + &text[copied..]
    }
}

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    at: usize,
    file: &'a str,
    line: u32,
}

/// The tokens that mean something, each with its place in the sources.
fn code(text: &str) -> Vec<Token<'_>> {
    let (mut code, mut at, mut file, mut line) = (Vec::new(), 0, "", 1);
    let mut directive_ends = 0;
    for token in tokens(text) {
        if let Some(rest) = text[at..].strip_prefix("`line ") {
            let directive = rest.lines().next().unwrap_or_default();
            let number = directive.split(' ').next().and_then(|number| number.parse::<u32>().ok());
            line = number.map_or(line, |next| next.saturating_sub(1));
            file = directive.split('"').nth(1).unwrap_or(file);
            directive_ends = text.len() - rest.len() + directive.len();
        }
        let is_blank =
            token.trim().is_empty() || token.starts_with("/*") || token.starts_with("//");
        if at >= directive_ends && !is_blank {
            code.push(Token { text: token, at, file, line });
        }
        line += token.matches('\n').count() as u32;
        at += token.len();
    }
    code
}

/// Knows just enough of the grammar to find where statements begin and end. Its methods take the
/// index of a token and return the one after what they have read, or `None` if they are lost.
struct Scanner<'a> {
    text: &'a str,
    code: Vec<Token<'a>>,
    bugs: Vec<SourceBug>,
}

impl<'a> Scanner<'a> {
    fn word(&self, index: usize) -> &'a str {
        self.code.get(index).map_or("", |token| token.text)
    }

    fn modules(&self) -> HashMap<&'a str, Range<usize>> {
        let starts = (0..self.code.len()).filter(|&index| self.word(index) == "module");
        let body = |start: usize| {
            let end = (start..self.code.len()).find(|&index| self.word(index) == "endmodule")?;
            Some((self.word(start + 1), start + 2..end))
        };
        starts.filter_map(body).collect()
    }

    fn module(&mut self, body: Range<usize>) {
        let mut index = body.start;
        while index < body.end {
            let found = self.bugs.len();
            let next = match self.word(index) {
                "always" | "always_ff" | "always_comb" | "always_latch" => {
                    self.statement(index + 1)
                }
                "task" => {
                    self.seek(index, &[";"]).and_then(|end| self.block(end + 1, &["endtask"]))
                }
                "assign" | "wire" => self.continuous(index + 1),
                "(" => self.group(index),
                _ => Some(index + 1),
            };
            if next.is_none() {
                self.bugs.truncate(found);
            }
            index = next.unwrap_or(index + 1);
        }
    }

    /// The first of these tokens outside brackets.
    fn seek(&self, mut index: usize, wanted: &[&str]) -> Option<usize> {
        while !wanted.contains(&self.word(index)) {
            index = match self.word(index) {
                "" | "endmodule" | ")" | "]" | "}" => return None,
                "(" | "[" | "{" => self.group(index)?,
                _ => index + 1,
            };
        }
        Some(index)
    }

    fn group(&self, index: usize) -> Option<usize> {
        ["(", "[", "{"].contains(&self.word(index)).then_some(())?;
        self.seek(index + 1, &[")", "]", "}"]).map(|close| close + 1)
    }

    fn continuous(&mut self, index: usize) -> Option<usize> {
        let sign = self.seek(index, &["=", ";"]).filter(|&sign| self.word(sign) == "=")?;
        let end = self.seek(sign, &[",", ";"])?;
        // A bare name may be an array, and a pattern, a string or a `z` has no inverse.
        let is_plain = (sign + 1..end).all(|at| {
            let (word, next) = (self.word(at), self.word(at + 1));
            !word.starts_with('"') && (word != "'" || next != "{" && !next.contains(['z', 'Z']))
        });
        if is_plain && end > sign + 2 && !self.text[self.span(sign + 1..end)].contains('`') {
            self.add(Change::Inverted, sign + 1..end);
        }
        Some(end + 1)
    }

    fn block(&mut self, index: usize, ends: &[&str]) -> Option<usize> {
        let mut index = self.after_label(index);
        while !ends.contains(&self.word(index)) {
            index = self.statement(index)?;
        }
        Some(self.after_label(index + 1))
    }

    fn after_label(&self, index: usize) -> usize {
        if self.word(index) == ":" { index + 2 } else { index }
    }

    fn statement(&mut self, index: usize) -> Option<usize> {
        let next = index + 1;
        match self.word(index) {
            "begin" | "fork" => self.block(next, &["end", "join", "join_any", "join_none"]),
            "@" | "#" => self.statement(self.group(next).unwrap_or(next + 1)),
            "unique" | "unique0" | "priority" | "forever" | "do" => self.statement(next),
            "for" | "foreach" | "while" | "repeat" | "wait" => self.statement(self.group(next)?),
            "if" => {
                let end = self.group(next)?;
                self.add(Change::AlwaysTrue, next + 1..end - 1);
                self.add(Change::AlwaysFalse, next + 1..end - 1);
                self.branches(end)
            }
            "assert" | "assume" | "cover" => {
                let found = self.bugs.len();
                let end = self.branches(self.group(self.seek(next, &["("])?)?);
                self.bugs.truncate(found);
                end
            }
            "case" | "casez" | "casex" => self.case_items(self.group(next)?),
            "end" | "else" | "endcase" | "endtask" => None,
            _ if self.word(next) == ":" && self.word(next + 1) != ":" => self.statement(next + 1),
            _ => self.simple_statement(index),
        }
    }

    fn branches(&mut self, index: usize) -> Option<usize> {
        let end = if self.word(index) == "else" { index } else { self.statement(index)? };
        if self.word(end) == "else" { self.statement(end + 1) } else { Some(end) }
    }

    fn case_items(&mut self, mut index: usize) -> Option<usize> {
        while self.word(index) != "endcase" {
            if self.word(index) == "default" {
                index += if self.word(index + 1) == ":" { 2 } else { 1 };
            } else {
                index = self.seek(index, &[":"])? + 1;
                while self.word(index) == ":" {
                    index = self.seek(index + 1, &[":"])? + 1;
                }
            }
            index = self.statement(index)?;
        }
        Some(index + 1)
    }

    /// An assignment or the call of a task may be left out, and a declaration may not.
    fn simple_statement(&mut self, index: usize) -> Option<usize> {
        let end = self.seek(index, &[";"])?;
        let first = self.word(index);
        let mut after_target = if first == "{" { self.group(index)? } else { index + 1 };
        while let next @ ("[" | ".") = self.word(after_target) {
            after_target = if next == "[" { self.group(after_target)? } else { after_target + 2 };
        }
        let acts = matches!(self.word(after_target), "=" | "<" | "(" | "+" | "-" | "|" | "&" | "^");
        if acts && (first == "{" || is_identifier(first) && first != "return") {
            self.add(Change::LeftOut, index..end + 1);
        }
        Some(end + 1)
    }

    fn span(&self, tokens: Range<usize>) -> Range<usize> {
        let last = self.code[tokens.end - 1];
        self.code[tokens.start].at..last.at + last.text.len()
    }

    fn add(&mut self, change: Change, tokens: Range<usize>) {
        const SHOWN: usize = 60;
        let (Token { file, line, .. }, span) = (self.code[tokens.start], self.span(tokens));
        let mut shown = self.text[span.clone()].split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((cut, _)) = shown.char_indices().nth(SHOWN) {
            shown.replace_range(cut.., "...");
        }
        let description = match change {
            Change::AlwaysTrue => format!("`{shown}` is always true"),
            Change::AlwaysFalse => format!("`{shown}` is never true"),
            Change::LeftOut => format!("`{shown}` is left out"),
            Change::Inverted => format!("`{shown}` is inverted"),
        };
        self.bugs.push(SourceBug { file: file.into(), line, description, change, span });
    }
}

#[test]
fn only_what_runs_in_the_design_is_changed() {
    let text = "`line 10 \"a.sv\" 1
        module top (input wire a);
          if (P) begin : g sub u (); end
          always @(posedge a) begin
            logic [1:0] t = 0;
            case (s) p::A, p::B: if (a) q[0] <= 1; default: ; endcase
            assert (a) else begin n = 1; end
          end
          if (P) assign z = a ? 1'bz : 1'b0;
        endmodule
        module sub; wire w = x & y; endmodule
        module unused; assign w = x | y; endmodule";
    let bugs = SourceBug::all(text, "top");
    let found: Vec<_> =
        bugs.iter().map(|bug| format!("{}: {}", bug.line, bug.description)).collect();
    let expected = [
        "14: `a` is always true",
        "14: `a` is never true",
        "14: `q[0] <= 1;` is left out",
        "19: `x & y` is inverted",
    ];
    assert_eq!(found, expected);
    let planted = SourceBug::plant(text, &[(1, &bugs[0]), (2, &bugs[2])], "m");
    assert!(planted.contains("if ((m == 16'd1) || (a))  begin if (!(m == 16'd2)) q[0] <= 1; end"));
}
