//! The reference card on the contacts.

use crate::apdu;
use crate::firmware::Setting;
use ruim_card::{Card, Profile};
use ruim_iso7816::Atr;
use ruim_line::Injector;
use ruim_line::card::{Application, Event, Software};
use std::cell::{RefCell, RefMut};
use std::convert::Infallible;
use std::rc::Rc;

/// The reference card, following a CLK that someone else drives. Time is the count of CLK's rising
/// edges. After each change of a contact, and at the deadline, call [`advance`](Self::advance) and
/// then drive I/O as [`pulls_low`](Self::pulls_low) says.
///
/// ```
/// use ruim_bench::PinCard;
/// use ruim_card::{Edition, Profile};
///
/// let mut card = PinCard::new(&Profile::built_in(Edition::Omh), 1);
/// card.set_vcc(0, true);
/// card.set_rst(400, true);
/// let start_of_ts = card.advance(400).unwrap();
/// assert!(!card.pulls_low());
/// assert_eq!(card.advance(start_of_ts), Some(start_of_ts + 372));
/// assert!(card.pulls_low());
/// ```
pub struct PinCard {
    line: Software,
    card: Commands,
    vcc: bool,
    rst: bool,
}

#[derive(Clone)]
struct Commands(Rc<RefCell<Card>>);

impl Application for Commands {
    type Error = Infallible;

    fn atr(&self) -> Atr {
        Atr::parse(self.0.borrow().atr())
    }

    fn takes_data(&self, header: &[u8; 5]) -> bool {
        self.0.borrow().takes_data(header)
    }

    async fn execute(&mut self, command: &[u8], protocol: u8) -> Result<Vec<u8>, Infallible> {
        Ok(apdu::answer(&mut self.0.borrow_mut(), command, protocol))
    }
}

impl PinCard {
    /// A card without power. `seed` decides injected jitter.
    pub fn new(profile: &Profile, seed: u64) -> Self {
        let card = Commands(Rc::new(Card::new(profile).into()));
        Self { line: Software::new(seed), card, vcc: false, rst: false }
    }

    pub fn card(&self) -> RefMut<'_, Card> {
        self.card.0.borrow_mut()
    }

    pub fn set_vcc(&mut self, cycle: u64, on: bool) {
        self.switch(cycle, on, self.rst);
    }

    pub fn set_rst(&mut self, cycle: u64, high: bool) {
        self.switch(cycle, self.vcc, high);
    }

    /// The terminal pulls I/O low or lets go. The level of the line itself will serve as well.
    pub fn set_io(&mut self, cycle: u64, low: bool) {
        self.line.see_io(cycle, low);
    }

    /// Does what is due by `cycle`. Returns the next deadline, unless the card awaits the terminal.
    #[inline]
    pub fn advance(&mut self, cycle: u64) -> Option<u64> {
        self.line.advance(cycle)
    }

    pub fn pulls_low(&self) -> bool {
        self.line.pulls_low()
    }

    /// Plans the faults of what follows, and returns the earlier plan.
    pub fn replace_injector(&mut self, injector: Injector) -> Injector {
        self.line.replace_injector(injector)
    }

    /// Takes a `firmware` line, if it is about the line's protocols.
    pub fn apply(&mut self, setting: Setting) {
        setting.apply_to_line(self.line.settings());
    }

    /// Takes what has happened since the last call. It is kept until then.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.line.take_events()
    }

    fn switch(&mut self, cycle: u64, vcc: bool, rst: bool) {
        let was_active = self.vcc && self.rst;
        (self.vcc, self.rst) = (vcc, rst);
        if was_active != (vcc && rst) {
            self.card().reset();
            if was_active { self.line.stop() } else { self.line.start(cycle, self.card.clone()) }
        }
    }
}
