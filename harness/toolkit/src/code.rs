//! One-byte codes with names. A value that the standards do not name is kept, not refused.

/// Declares a newtype over a byte, a constant for each named value, and its names.
macro_rules! code {
    ($(#[$doc:meta])* $type:ident { $($constant:ident = $value:literal $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(pub u8);

        impl $type {
            $(#[doc = $name] pub const $constant: Self = Self($value);)*

            /// What `parse` takes for this value: its name with hyphens, or two hex digits.
            pub fn word(self) -> String {
                let name = $crate::code::Code::name(self);
                name.map_or_else(|| format!("{:02X}", self.0), $crate::code::slug)
            }
        }

        impl $crate::code::Code for $type {
            const NAMES: &[(Self, &str)] = &[$((Self::$constant, $name),)*];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let name = $crate::code::Code::name(*self).unwrap_or("unknown");
                write!(f, "{name} ({:02X})", self.0)
            }
        }

        impl std::str::FromStr for $type {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                $crate::code::parse(word, Self)
            }
        }
    };
}
pub(crate) use code;

pub(crate) trait Code: Copy + PartialEq + 'static {
    const NAMES: &[(Self, &str)];

    fn name(self) -> Option<&'static str> {
        Self::NAMES.iter().find(|(code, _)| *code == self).map(|(_, name)| *name)
    }
}

/// A name as users type it: `SET UP MENU` is `set-up-menu`.
pub(crate) fn slug(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '_'], "-")
}

/// The code with this name, or with this value in two hex digits.
pub(crate) fn parse<T: Code>(word: &str, from_byte: fn(u8) -> T) -> Result<T, String> {
    match ruim_text::hex::parse(word).as_deref() {
        Ok(&[byte]) => Ok(from_byte(byte)),
        _ => choose(word, T::NAMES.iter().copied()),
    }
}

/// The choice that `word` names; otherwise an error with the nearest name, or with all of them.
pub(crate) fn choose<'a, T>(
    word: &str,
    choices: impl Iterator<Item = (T, &'a str)>,
) -> Result<T, String> {
    let wanted = slug(word);
    let mut names = Vec::new();
    for (choice, name) in choices {
        let name = slug(name);
        if name == wanted {
            return Ok(choice);
        }
        names.push(name);
    }
    Err(match ruim_text::nearest(&wanted, names.iter().map(String::as_str)) {
        Some(near) => format!("unknown name `{word}`; did you mean `{near}`?"),
        None if names.is_empty() => format!("unexpected word `{word}`"),
        None => format!("unknown name `{word}`; expected one of {}", names.join(", ")),
    })
}
