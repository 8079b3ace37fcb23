//! What a design needs whose block is reached through the user's own C driver.

mod bus;

pub use bus::Bus;
pub(crate) use bus::{BusSignal, DATA, IRQ};

use crate::kind::DutKind;

/// The text of `ruim_driver.h`.
pub const DRIVER_HEADER: &str = include_str!("ruim_driver.h");

/// The module that carries out a driver's waits and accesses.
pub(crate) const MASTER: &str = include_str!("master.sv");

/// A function that a driver supplies: its name, the kinds that must have it, and its skeleton.
type Function = (&'static str, &'static [DutKind], &'static str);

const ON_THE_LINE: &[DutKind] = &[DutKind::Uart, DutKind::Terminal];

const FUNCTIONS: [Function; 7] = [
    (
        "ruim_uart_setup",
        ON_THE_LINE,
        "/* Set the bit time to line->f / line->d cycles of CLK, and the convention and the protocol. */
bool ruim_uart_setup(const struct ruim_line *line) {
    (void)line;
    return false; /* true once the block is set up; false skips the test */
}",
    ),
    (
        "ruim_uart_send",
        ON_THE_LINE,
        "/* Send the byte, and wait until it and any repetition of it are over. */
void ruim_uart_send(uint8_t byte) {
    (void)byte;
}",
    ),
    (
        "ruim_uart_receive",
        ON_THE_LINE,
        "/* Return the next byte without waiting, or -1. Under T=1 add RUIM_PARITY_ERROR to a bad one. */
int ruim_uart_receive(void) {
    return -1;
}",
    ),
    (
        "ruim_activate",
        &[DutKind::Terminal],
        "/* Switch VCC and CLK on, and return once RST has risen. */
void ruim_activate(void) {
}",
    ),
    (
        "ruim_warm_reset",
        &[DutKind::Terminal],
        "/* Pull RST low, and return once it has risen again. */
void ruim_warm_reset(void) {
}",
    ),
    (
        "ruim_deactivate",
        &[DutKind::Terminal],
        "/* Switch RST, CLK and VCC off. */
void ruim_deactivate(void) {
}",
    ),
    (
        "ruim_cave_run",
        &[DutKind::Cave],
        "/* Load the state, run so many rounds, and read the state back. */
void ruim_cave_run(struct ruim_cave *state, int rounds) {
    (void)state;
    (void)rounds;
}",
    ),
];

fn functions(kind: DutKind) -> impl Iterator<Item = Function> {
    FUNCTIONS.into_iter().filter(move |(_, kinds, _)| kinds.contains(&kind))
}

/// The functions that the driver of such a design must define.
pub fn driver_functions(kind: DutKind) -> impl Iterator<Item = &'static str> {
    functions(kind).map(|(name, ..)| name)
}

/// A driver that compiles and does nothing yet. A whole card has none.
pub fn driver_skeleton(kind: DutKind) -> Option<String> {
    let bodies: Vec<_> = functions(kind).map(|(.., skeleton)| skeleton).collect();
    let heading = "/* Reach the block with ruim_read and ruim_write, or with ruim_set, ruim_get and ruim_wait. */";
    (!bodies.is_empty())
        .then(|| format!("{heading}\n#include \"ruim_driver.h\"\n\n{}\n", bodies.join("\n\n")))
}
