//! Makes a failing test short, by trying it without one part after another.

use ruim_text::hex;

/// Shrinking ends after this many trials or cycles. Both are counted, so its result is repeatable.
const MOST_TRIALS: u32 = 400;
const MOST_CYCLES: u64 = 150_000_000;

/// What running a shorter test gave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trial {
    /// If it failed in the same way, the number of the line at which it did, from 1.
    pub fails_at: Option<usize>,
    pub cycles: u64,
}

/// A line that does something, after the `fault`, `cut` and `expect` lines that concern it.
#[derive(Clone, PartialEq)]
struct Step {
    modifiers: Vec<String>,
    action: String,
}

impl Step {
    /// Whether it sets the line up, so that the commands would take far longer without it.
    fn is_setup(&self) -> bool {
        ["set atr", "reset", "pps", "protocol", "read-back", "write UART_RATE"]
            .iter()
            .any(|start| self.action.starts_with(start))
    }

    /// This step with less in it, the boldest change first.
    fn simpler(&self) -> Vec<Self> {
        // An `expect` without its fault would fail on any design.
        let can_part = self.modifiers.iter().all(|line| line.starts_with("fault"));
        let faults = (0..self.modifiers.len()).filter(|_| can_part);
        let fewer = faults.map(|at| [&self.modifiers[..at], &self.modifiers[at + 1..]].concat());
        let modifiers = [Vec::new()].into_iter().chain(fewer);
        let plainer = modifiers.map(|modifiers| Self { modifiers, action: self.action.clone() });
        let shorter = shorter_commands(&self.action).into_iter();
        let shorter = shorter.map(|action| Self { action, modifiers: self.modifiers.clone() });
        plainer.chain(shorter).filter(|step| step != self).collect()
    }
}

/// A command with either half of its data, and with zeros for it.
fn shorter_commands(line: &str) -> Vec<String> {
    let bytes = hex::parse(line).unwrap_or_default();
    let Some((header, data)) = bytes.split_first_chunk::<5>() else { return Vec::new() };
    let data = &data[..data.len().min(header[4].into())];
    let (front, back) = data.split_at(data.len() / 2);
    let zeros = vec![0; data.len()];
    let versions = [front, back, &zeros].into_iter().filter(|new| !new.is_empty() && *new != data);
    versions
        .map(|new| format!("{} {:02X} {}", hex::spaced(&header[..4]), new.len(), hex::upper(new)))
        .collect()
}

struct Shrinker<'a, Run> {
    title: &'a str,
    steps: Vec<Step>,
    run: Run,
    trials: u32,
    cycles: u64,
}

/// Shrinks a test of the [`Generator`](crate::Generator) that fails at line `fails_at`. `run` tries
/// each shorter text. The `test` line stays, and with it the test's seed.
pub fn shrink<E>(
    text: &str,
    fails_at: usize,
    run: impl FnMut(&str) -> Result<Trial, E>,
) -> Result<String, E> {
    let mut lines = text.lines();
    let title = lines.next().unwrap_or_default();
    let (mut steps, mut modifiers) = (Vec::new(), Vec::new());
    for line in lines.map(String::from) {
        if ["fault", "cut", "expect"].iter().any(|keyword| line.starts_with(keyword)) {
            modifiers.push(line);
        } else {
            steps.push(Step { modifiers: std::mem::take(&mut modifiers), action: line });
        }
    }
    let mut shrinker = Shrinker { title, steps, run, trials: 0, cycles: 0 };
    shrinker.end_at(fails_at)?;
    shrinker.remove(|step| !step.is_setup())?;
    loop {
        let before = shrinker.steps.clone();
        shrinker.remove(|_| true)?;
        shrinker.simplify()?;
        if shrinker.steps == before {
            return Ok(shrinker.text(&before));
        }
    }
}

impl<E, Run: FnMut(&str) -> Result<Trial, E>> Shrinker<'_, Run> {
    fn text(&self, steps: &[Step]) -> String {
        let lines = steps.iter().flat_map(|step| step.modifiers.iter().chain([&step.action]));
        [self.title]
            .into_iter()
            .chain(lines.map(String::as_str))
            .flat_map(|line| [line, "\n"])
            .collect()
    }

    /// Takes `steps` in place of the present ones if they still fail, and says whether they do.
    fn adopt(&mut self, steps: Vec<Step>) -> Result<bool, E> {
        if self.trials >= MOST_TRIALS || self.cycles >= MOST_CYCLES {
            return Ok(false);
        }
        let text = self.text(&steps);
        let trial = (self.run)(&text)?;
        (self.trials, self.cycles) = (self.trials + 1, self.cycles + trial.cycles);
        let Some(line) = trial.fails_at else { return Ok(false) };
        self.steps = steps;
        self.end_at(line).map(|()| true)
    }

    /// Drops the steps after the one that holds `line`, unless the failure needs them to show.
    fn end_at(&mut self, line: usize) -> Result<(), E> {
        let ends = self.steps.iter().scan(1, |end, step| {
            *end += step.modifiers.len() + 1;
            Some(*end)
        });
        let kept = ends.take_while(|&end| end < line).count() + 1;
        if kept < self.steps.len() {
            self.adopt(self.steps[..kept].to_vec())?;
        }
        Ok(())
    }

    /// Tries without ever shorter stretches of the steps that `may_go`, from the end backwards.
    fn remove(&mut self, may_go: impl Fn(&Step) -> bool) -> Result<(), E> {
        // First all but the last step, which is often enough.
        let mut size = self.steps.len().saturating_sub(1).max(1);
        let mut end = size;
        loop {
            while end > 0 {
                let gone = end.saturating_sub(size)..end;
                let kept = self.steps.iter().enumerate();
                let kept = kept.filter(|(at, step)| !(gone.contains(at) && may_go(step)));
                let kept: Vec<Step> = kept.map(|(_, step)| step.clone()).collect();
                if kept.len() < self.steps.len() {
                    self.adopt(kept)?;
                }
                end = gone.start.min(self.steps.len());
            }
            if size == 1 {
                return Ok(());
            }
            (size, end) = (size.min(self.steps.len()).div_ceil(2).max(1), self.steps.len());
        }
    }

    fn simplify(&mut self) -> Result<(), E> {
        let mut at = 0;
        'steps: while at < self.steps.len() {
            for simpler in self.steps[at].simpler() {
                let mut steps = self.steps.clone();
                steps[at] = simpler;
                if self.adopt(steps)? {
                    continue 'steps;
                }
            }
            at += 1;
        }
        Ok(())
    }
}
