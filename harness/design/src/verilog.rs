//! The little that is known here of Verilog's text. Verilator does the parsing.

/// Whether `name` is a simple identifier.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && name.chars().all(is_in_word)
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// Cuts text into words, strings, comments and single characters, losing nothing.
pub(crate) fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let through = |end: &str| text[2..].find(end).map(|at| 2 + at + end.len());
        let length = match text.chars().next()? {
            '/' if text.starts_with("//") => through("\n"),
            '/' if text.starts_with("/*") => through("*/"),
            '"' => {
                let mut escaped = true;
                let closes = |c| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = c == '\\';
                        c == '"'
                    }
                };
                text.find(closes).map(|at| at + 1)
            }
            first if is_in_word(first) => text.find(|c| !is_in_word(c)),
            first => Some(first.len_utf8()),
        };
        let token;
        (token, text) = text.split_at(length.unwrap_or(text.len()));
        Some(token)
    })
}

/// The identifiers and keywords outside strings and comments.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter(|token| is_identifier(token))
}

/// The names declared with `keyword`, which is `module` or `package`.
pub fn declared<'a>(text: &'a str, keyword: &str) -> Vec<&'a str> {
    let words: Vec<_> =
        words(text).filter(|word| !["automatic", "static"].contains(word)).collect();
    words.windows(2).filter(|pair| pair[0] == keyword).map(|pair| pair[1]).collect()
}

/// The modules in preprocessed text that no other instantiates.
pub fn tops(text: &str) -> Vec<&str> {
    let is_code = |token: &&str| !token.trim().is_empty() && !token.starts_with("/*");
    let code: Vec<_> = tokens(text).filter(is_code).collect();
    let instantiates = |near: &[&str]| {
        !["module", "automatic", "static"].contains(&near[0])
            && (near[2] == "#" || is_identifier(near[2]) && ["(", "["].contains(&near[3]))
    };
    let used: Vec<_> =
        code.windows(4).filter(|near| instantiates(near)).map(|near| near[1]).collect();
    let mut modules = declared(text, "module");
    modules.retain(|module| !used.contains(module));
    modules
}

/// The text with `prefix` before each use of these names.
pub fn with_prefix(text: &str, names: &[&str], prefix: &str) -> String {
    tokens(text)
        .flat_map(|token| [if names.contains(&token) { prefix } else { "" }, token])
        .collect()
}

/// A name in the escaped form, which no keyword can be mistaken for.
pub(crate) fn escaped(name: &str) -> String {
    format!("\\{name} ")
}

/// A path below an instance, such as `u_rx.fifo[2].bad_q`, with each name escaped.
pub(crate) fn hierarchical(path: &str) -> Option<String> {
    let step = |step: &str| {
        let (name, selects) = step.split_at(step.find('[').unwrap_or(step.len()));
        let is_select = |select: &str| {
            let inside = select.strip_prefix('[').and_then(|select| select.strip_suffix(']'));
            inside.is_some_and(|inside| inside.splitn(2, ':').all(|n| n.parse::<u32>().is_ok()))
        };
        (is_identifier(name) && selects.split_inclusive(']').all(is_select))
            .then(|| escaped(name) + selects)
    };
    Some(path.split(['.', '/']).map(step).collect::<Option<Vec<_>>>()?.join("."))
}

/// A whole number as Verilog writes it, and the bits that its value needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub literal: String,
    pub bits: u32,
    /// Its value in 64 bits.
    pub low: u64,
}

impl Number {
    /// Reads `8'h3B`, `'1`, `59`, `-1`, `0x3B` or `0b111011`. Unknown digits are not taken.
    pub fn parse(text: &str) -> Option<Self> {
        const MOST_BITS: u32 = 65_536;
        let text = text.trim().replace('_', "").to_lowercase();
        if let Ok(value) = text.parse::<i64>() {
            let bits =
                64 - if value < 0 { value.leading_ones() - 1 } else { value.leading_zeros() };
            let sign = if value < 0 { "-" } else { "" };
            let size = if i32::try_from(value).is_ok() { "" } else { "64'sd" };
            return Some(Self {
                literal: format!("{sign}{size}{}", value.unsigned_abs()),
                bits,
                low: value as u64,
            });
        }
        if text == "'0" || text == "'1" {
            return Some(Self {
                low: if text == "'1" { u64::MAX } else { 0 },
                literal: text,
                bits: 1,
            });
        }
        let (size, based) = match text.split_once('\'') {
            Some((size, based)) => (size.trim(), based.replace(' ', "")),
            None => (
                "",
                text.strip_prefix('0').filter(|rest| !rest.starts_with('d'))?.replacen('x', "h", 1),
            ),
        };
        let (base, digits) = based.strip_prefix('s').unwrap_or(&based).split_at_checked(1)?;
        let radix =
            [("b", 2), ("o", 8), ("d", 10), ("h", 16)].iter().find(|(of, _)| *of == base)?.1;
        let bits = bits_needed(digits, radix).filter(|&bits| bits <= MOST_BITS)?;
        let size = if size.is_empty() { bits.max(32) } else { size.parse().ok()? };
        let mut low = digits
            .chars()
            .filter_map(|digit| digit.to_digit(radix))
            .fold(0, |high: u64, digit| high.wrapping_mul(radix.into()).wrapping_add(digit.into()));
        if based.starts_with('s') && bits == size {
            low |= u64::MAX.checked_shl(size).unwrap_or(0);
        }
        (bits.max(1)..=MOST_BITS).contains(&size).then(|| Self {
            literal: format!("{size}'{based}"),
            bits,
            low,
        })
    }

    /// Every bit of a literal that has a size, such as `00111011` for `8'h3B`.
    pub fn binary_digits(text: &str) -> Option<String> {
        let number = Self::parse(text).filter(|_| text.contains('\''))?;
        let (size, based) = number.literal.split_once('\'')?;
        let (base, digits) = based.trim_start_matches('s').split_at_checked(1)?;
        let bits: String = match [("b", 1), ("o", 3), ("h", 4)].iter().find(|(of, _)| *of == base) {
            Some(&(_, each)) => digits
                .chars()
                .filter_map(|digit| digit.to_digit(16))
                .map(|n| format!("{n:0each$b}"))
                .collect(),
            None => format!("{:b}", digits.parse::<u128>().ok()?),
        };
        let (size, bits) = (size.parse::<usize>().ok()?, bits.trim_start_matches('0'));
        Some("0".repeat(size.checked_sub(bits.len())?) + bits)
    }
}

fn bits_needed(digits: &str, radix: u32) -> Option<u32> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    if radix == 10 {
        return Some(u128::BITS - digits.parse::<u128>().ok()?.leading_zeros());
    }
    let mut significant = digits.trim_start_matches('0').chars();
    let first = significant.next().and_then(|digit| digit.to_digit(radix)).unwrap_or(0);
    let rest = u32::try_from(significant.count()).ok()?.checked_mul(radix.ilog2())?;
    rest.checked_add(u32::BITS - first.leading_zeros())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_names_in_code_get_the_prefix() {
        let text = r#"fifo u_fifo(); // fifo
            $display("a \" fifo \\", fifo::x); /* fifo */"#;
        let expected = r#"my_fifo u_fifo(); // fifo
            $display("a \" fifo \\", my_fifo::x); /* fifo */"#;
        assert_eq!(with_prefix(text, &["fifo"], "my_"), expected);
    }

    #[test]
    fn a_top_is_a_module_that_none_instantiates() {
        let text = "module a #(parameter N = 1) (input c); b #(2) u(); c v(); endmodule : a
            module b; endmodule module c; endmodule module automatic d; wire a; endmodule";
        assert_eq!(tops(text), ["a", "d"]);
    }

    #[test]
    fn numbers_keep_their_value() {
        for (text, literal, bits) in [
            ("1_000", "1000", 10),
            ("-1", "-1", 1),
            ("4294967296", "64'sd4294967296", 33),
            ("0x3B", "32'h3b", 6),
            ("0x112233445566778899", "69'h112233445566778899", 69),
            ("0b101", "32'b101", 3),
            ("16'h 00_FF", "16'h00ff", 8),
            ("8'sd5", "8'sd5", 3),
        ] {
            let number = Number::parse(text).unwrap();
            assert_eq!((number.literal.as_str(), number.bits), (literal, bits));
        }
        for (text, low) in [("-2", !1), ("'1", !0), ("4'shE", !1), ("4'hE", 14), ("8'o17", 15)] {
            assert_eq!(Number::parse(text).unwrap().low, low, "{text}");
        }
        for text in ["", "4'hFF", "1'bx", "0'd0", "8'h", "rom.hex", "0d12", "1); $finish"] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }
}
