//! Finds the length of a bit from the edges of I/O alone.
//!
//! Every slice of edges here starts with a fall and alternates. Times are in any one unit, and
//! `blur` is how far sampling may have moved an edge.

use ruim_iso7816::atr::MAX_LENGTH;
use ruim_iso7816::{Atr, Convention, Pps};

/// The characters that are read to settle on a rate.
const SAMPLE: usize = 40;
/// Fewer characters in a row could be an accident.
const ENOUGH: usize = 8;
/// The ratio between the lengths of a bit that are tried.
const STEP: f64 = 1.015;

/// A length of bit at which the edges read as characters.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub etu: f64,
    /// How wrong `etu` may be, as a fraction.
    pub doubt: f64,
    pub convention: Convention,
    pub characters: usize,
    /// The root mean square of the edges' distances from their places, in etu.
    scatter: f64,
}

/// Characters read at a trial length of bit.
#[derive(Default)]
struct Reading {
    bytes: Vec<u8>,
    starts: Vec<f64>,
    convention: Option<Convention>,
    /// Each edge inside a character: its bit boundary, its time from the start edge, and
    /// whether it falls.
    marks: Vec<(f64, f64, bool)>,
}

impl Reading {
    /// Reads characters for as long as they are well formed and `wants_more`.
    fn of(mut edges: &[f64], etu: f64, blur: f64, wants_more: impl Fn(&[u8]) -> bool) -> Self {
        let mut reading = Self::default();
        while wants_more(&reading.bytes) {
            let Some((levels, used)) = character(edges, etu, blur) else { break };
            // Even parity in one convention is odd in the other.
            let is_direct = Convention::Direct.decode(levels).1;
            let convention = if is_direct { Convention::Direct } else { Convention::Inverse };
            if *reading.convention.get_or_insert(convention) != convention {
                break;
            }
            reading.bytes.push(convention.decode(levels).0);
            reading.starts.push(edges[0]);
            let offsets = edges[..used].iter().map(|edge| edge - edges[0]).enumerate().skip(1);
            reading.marks.extend(
                offsets.map(|(index, offset)| ((offset / etu).round(), offset, index % 2 == 0)),
            );
            edges = &edges[used..];
        }
        reading
    }

    /// The least-squares length of a bit. A pull-up makes rises late, so falls are preferred.
    fn fit(&self, blur: f64) -> Option<Fit> {
        let has_falls = self.marks.iter().any(|&(bit, _, falls)| falls && bit >= 6.0);
        let marks = || self.marks.iter().filter(|mark| mark.2 || !has_falls);
        let weight: f64 = marks().map(|(bit, ..)| bit * bit).sum();
        let etu = marks().map(|(bit, offset, _)| bit * offset).sum::<f64>() / weight;
        let errors = || marks().map(|(bit, offset, _)| offset - bit * etu);
        let scatter =
            (errors().map(|error| error * error).sum::<f64>() / marks().count() as f64).sqrt();
        // Sampling errors repeat from character to character, so many marks do not cancel them.
        // Nor do they cancel a sender's own, such as edges rounded up to whole clocks.
        let own_scatter = (scatter * scatter - blur * blur / 6.0).max(0.0).sqrt();
        let doubt = (blur + scatter + 6.0 * own_scatter) / etu / weight.sqrt().min(18.0);
        Some(Fit {
            etu,
            doubt,
            convention: self.convention?,
            characters: self.bytes.len(),
            scatter: scatter / etu,
        })
    }
}

/// The ten levels of the first character and the number of its edges, if it is well formed.
pub fn character(edges: &[f64], etu: f64, blur: f64) -> Option<(u16, usize)> {
    let tolerance = (0.22 + blur / etu).min(0.45);
    let (mut levels, mut bit) = (0, 0);
    for (index, edge) in edges.iter().enumerate().skip(1) {
        let (offset, falls) = ((edge - edges[0]) / etu, index % 2 == 0);
        if falls && offset > 10.75 - blur / etu {
            return Some((levels | 0x3FF >> bit << bit, index));
        }
        let boundary = offset.round() as u32;
        if (offset - offset.round()).abs() > tolerance
            || boundary <= bit
            || boundary > 10 - u32::from(falls)
        {
            return None;
        }
        if falls {
            levels |= (1 << boundary) - (1 << bit);
        }
        bit = boundary;
    }
    (edges.len() > 1 && edges.len().is_multiple_of(2))
        .then_some((levels | 0x3FF >> bit << bit, edges.len()))
}

/// Whether the next two characters are both well formed at this length of bit.
pub fn reads(edges: &[f64], etu: f64, blur: f64) -> bool {
    character(edges, etu, blur).is_some_and(|(_, used)| {
        used == edges.len() || character(&edges[used..], etu, blur).is_some()
    })
}

/// If the edges start with TS: the rate, and as much of the ATR as is well formed.
pub fn atr(edges: &[f64], blur: f64) -> Option<(Fit, Atr)> {
    // The last rise of TS comes at 9 etu: the sixth edge if direct, the fourth if inverse.
    let etu = [(5, Convention::Direct), (3, Convention::Inverse)].into_iter().find_map(
        |(index, convention)| {
            let etu = (edges.get(index)? - edges[0]) / 9.0;
            (etu > 2.0 * blur
                && character(edges, etu, blur)?.0 == convention.levels(convention.ts()))
            .then_some(etu)
        },
    )?;
    let read = |etu| {
        Reading::of(edges, etu, blur, |bytes| Atr::due(bytes) > 0 && bytes.len() < MAX_LENGTH)
    };
    let first = read(etu);
    let second = read(first.fit(blur)?.etu);
    let best = if second.bytes.len() >= first.bytes.len() { second } else { first };
    Some((best.fit(blur)?, Atr::parse(&best.bytes)))
}

/// Whether nearly all pulses are alike. An uneven clock reads as characters, mostly 66.
fn is_square_wave(edges: &[f64]) -> bool {
    let mut pulses: Vec<f64> = edges.windows(2).take(64).map(|pair| pair[1] - pair[0]).collect();
    pulses.sort_by(f64::total_cmp);
    let tenth = pulses.len() / 10;
    tenth > 0 && pulses[pulses.len() - 1 - tenth] < 1.75 * pulses[tenth]
}

/// The rate at which the edges, from the very first, read best as characters.
pub fn traffic(edges: &[f64], blur: f64) -> Option<Fit> {
    if is_square_wave(edges) {
        return None;
    }
    let shortest =
        edges.windows(2).take(24).map(|pair| pair[1] - pair[0]).min_by(f64::total_cmp)?;
    let trial = |etu: f64| {
        let reading = Reading::of(edges, etu, blur, |bytes| bytes.len() < SAMPLE);
        let reaches_end = reading.bytes.len() + reading.marks.len() == edges.len();
        // Regular pulses read as one byte again and again.
        let changes = reading.bytes.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let is_enough = reading.bytes.len() >= if reaches_end { ENOUGH / 2 } else { ENOUGH };
        reading.fit(blur).filter(|_| is_enough && changes >= 2)
    };
    // The shortest pulse is one bit, or rarely two or three.
    let (least, most) =
        ((shortest / 3.5).max(2.5 * blur).max(f64::MIN_POSITIVE), 1.3 * shortest + blur);
    let lengths = std::iter::successors(Some(least), |etu| Some(etu * STEP))
        .take_while(|&etu| etu <= most)
        .take(200);
    let best = lengths
        .filter_map(trial)
        .max_by(|a, b| a.characters.cmp(&b.characters).then(b.scatter.total_cmp(&a.scatter)))?;
    Some(trial(best.etu).filter(|again| again.characters >= best.characters).unwrap_or(best))
}

/// How a stretch of traffic begins.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub fit: Fit,
    pub is_atr: bool,
}

/// Whether traffic starts at the first edge, after the line was high for `idle`; that is `None`
/// if the capture began meanwhile.
pub fn start(edges: &[f64], idle: Option<f64>, blur: f64) -> Option<Start> {
    let traffic = || traffic(edges, blur).map(|fit| Start { fit, is_atr: false });
    let Some((fit, atr)) = atr(edges, blur) else { return traffic() };
    // 3B is an ordinary data byte too, but no byte before it leaves the line high this long.
    let is_alone = idle.is_some_and(|idle| idle > 13.0 * fit.etu);
    let is_sound = atr.faults().is_empty()
        && (atr.has_tck() || idle.is_none() && ends_after(atr.bytes().len(), edges, fit.etu, blur));
    if is_alone || is_sound { Some(Start { fit, is_atr: true }) } else { traffic() }
}

/// Whether a pause, a PPS or nothing readable follows the first `count` characters.
pub fn ends_after(count: usize, edges: &[f64], etu: f64, blur: f64) -> bool {
    let Reading { bytes, starts, .. } =
        Reading::of(edges, etu, blur, |bytes| bytes.len() < count + 6);
    let Some(&[before, last, after]) = starts.get(count - 2..=count) else { return true };
    after - last > 1.25 * (last - before)
        || (count..=bytes.len()).any(|end| Pps::parse(&bytes[count..end]).is_ok())
}

/// The byte that follows the first `count` characters, if all are well formed.
pub fn byte_after(count: usize, edges: &[f64], etu: f64, blur: f64) -> Option<u8> {
    Reading::of(edges, etu, blur, |bytes| bytes.len() <= count).bytes.get(count).copied()
}
