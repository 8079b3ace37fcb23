//! The place of a file in the tree.

use std::fmt;

/// The identifiers from the MF down to a file, as in `3F00/7F25/6F22`. Paths sort in tree order.
// Four 16-bit identifiers below the MF, the first one on top; zero marks an unused level.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FilePath(u64);

impl FilePath {
    pub const MF: Self = Self(0);
    /// The most levels below the MF.
    pub const MAX_DEPTH: u32 = 4;
    const MF_ID: u16 = 0x3F00;

    /// Levels below the MF.
    pub const fn depth(self) -> u32 {
        Self::MAX_DEPTH - self.0.trailing_zeros() / 16
    }

    /// `None` if the path would be too deep, or for the identifier 0000.
    pub const fn child(self, id: u16) -> Option<Self> {
        if id == 0 || self.depth() == Self::MAX_DEPTH {
            return None;
        }
        Some(Self(self.0 | (id as u64) << (48 - 16 * self.depth())))
    }

    /// [`child`](Self::child) for paths written in the source.
    pub(crate) const fn join(self, id: u16) -> Self {
        self.child(id).expect("a constant path is valid")
    }

    pub fn parent(self) -> Option<Self> {
        let level = self.depth().checked_sub(1)?;
        Some(Self(self.0 & !(0xFFFF << (48 - 16 * level))))
    }

    /// The file's own identifier.
    pub fn id(self) -> u16 {
        match self.depth() {
            0 => Self::MF_ID,
            depth => (self.0 >> (64 - 16 * depth)) as u16,
        }
    }

    /// The same place below `to` as this is below `from`, if it is.
    pub(crate) fn moved(self, from: Self, to: Self) -> Option<Self> {
        if self == from { Some(to) } else { self.parent()?.moved(from, to)?.child(self.id()) }
    }

    /// This path, then each directory above it.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |path| path.parent())
    }
}

impl fmt::Display for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(parent) = self.parent() {
            write!(f, "{parent}/")?;
        }
        write!(f, "{:04X}", self.id())
    }
}

impl fmt::Debug for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[test]
fn paths_nest_and_sort_in_tree_order() {
    let directory = FilePath::MF.join(0x7F10);
    let deepest = directory.join(0x5F50).join(0x0100).join(0x0001);
    assert_eq!(deepest.to_string(), "3F00/7F10/5F50/0100/0001");
    assert_eq!((deepest.child(1), directory.child(0)), (None, None));
    assert!(directory < deepest && deepest < FilePath::MF.join(0x7F11));
}
