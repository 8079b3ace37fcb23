//! The register map of `ruim_top`. `make registers` writes the marked lines from `rtl/registers.toml`.

macro_rules! registers {
    ($($name:ident = $address:literal,)*) => {
        $(pub const $name: u8 = $address;)*
        /// Every register's name and address.
        pub const REGISTERS: &[(&str, u8)] = &[$((stringify!($name), $address)),*];
    };
}

registers! {
    // Generated from registers.toml: addresses
    UART_CTRL = 0x00,
    UART_RATE = 0x04,
    UART_GUARD = 0x08,
    UART_NULL = 0x0C,
    UART_DATA = 0x10,
    UART_STATUS = 0x14,
    UART_IRQ_ENABLE = 0x18,
    CAVE_REGS0 = 0x80,
    CAVE_REGS1 = 0x84,
    CAVE_REGS2 = 0x88,
    CAVE_REGS3 = 0x8C,
    CAVE_LFSR = 0x90,
    CAVE_OFFSETS = 0x94,
    CAVE_CTRL = 0x98,
    CAVE_STATUS = 0x9C,
    CAVE_IRQ_ENABLE = 0xA0,
    // End of generated lines
}

/// A register's name, or its address if it has none.
pub(crate) fn name(address: u8) -> String {
    let named = REGISTERS.iter().find(|(_, at)| *at == address);
    named.map_or_else(|| format!("address {address:02X}"), |(name, _)| (*name).into())
}

pub mod uart {
    pub const FIFO_DEPTH: usize = 8;

    // Generated from registers.toml: uart
    /// `UART_CTRL`: the inverse convention.
    pub const INVERSE: u32 = 1 << 0;
    /// `UART_CTRL`: refuse bad characters and repeat refused ones.
    pub const ERROR_SIGNAL: u32 = 1 << 1;
    /// `UART_CTRL`: characters may start.
    pub const TX_ENABLE: u32 = 1 << 2;
    /// `UART_CTRL`: repetitions of one character that are put up with.
    pub const RETRIES_SHIFT: u32 = 3;
    /// `UART_CTRL`: empties both FIFOs.
    pub const FLUSH: u32 = 1 << 6;
    /// `UART_RATE`: F, likewise.
    pub const FI_SHIFT: u32 = 4;
    /// `UART_GUARD`: etus from the terminal's start edge to the card's next.
    pub const TURNAROUND_SHIFT: u32 = 8;
    /// `UART_DATA`: that byte's parity was bad.
    pub const DATA_PARITY_ERROR: u32 = 1 << 8;
    /// `UART_DATA`: there was a byte to take.
    pub const DATA_VALID: u32 = 1 << 9;
    /// `UART_STATUS`: the receive FIFO holds a byte.
    pub const RX_READY: u32 = 1 << 0;
    /// `UART_STATUS`: the transmit FIFO is empty.
    pub const TX_EMPTY: u32 = 1 << 1;
    /// `UART_STATUS`: it is empty, and the last character is over and accepted.
    pub const TX_IDLE: u32 = 1 << 2;
    /// `UART_STATUS`: the transmit FIFO is full.
    pub const TX_FULL: u32 = 1 << 3;
    /// `UART_STATUS`: a byte came when the FIFO was full, and was lost.
    pub const RX_OVERFLOW: u32 = 1 << 4;
    /// `UART_STATUS`: a byte was written when the FIFO was full, and was lost.
    pub const TX_OVERFLOW: u32 = 1 << 5;
    /// `UART_STATUS`: a character came with bad parity.
    pub const PARITY_ERROR: u32 = 1 << 6;
    /// `UART_STATUS`: more bad copies came in a row than `RETRIES` allows.
    pub const RX_LIMIT: u32 = 1 << 7;
    /// `UART_STATUS`: the terminal refused a character.
    pub const REFUSED: u32 = 1 << 8;
    /// `UART_STATUS`: it did so once too often, and the byte was dropped.
    pub const GAVE_UP: u32 = 1 << 9;

    /// The flags that stay set until firmware writes a 1 to them.
    pub const FLAGS: [(u32, &str); 6] = [
        (RX_OVERFLOW, "RX_OVERFLOW"),
        (TX_OVERFLOW, "TX_OVERFLOW"),
        (PARITY_ERROR, "PARITY_ERROR"),
        (RX_LIMIT, "RX_LIMIT"),
        (REFUSED, "REFUSED"),
        (GAVE_UP, "GAVE_UP"),
    ];
    pub const ALL_FLAGS: u32 = 0x3F0;
    // End of generated lines
}

pub mod cave {
    use ruim_cave::State;

    // Generated from registers.toml: cave
    /// `CAVE_OFFSETS`: the low search's offset.
    pub const OFF1_SHIFT: u32 = 8;
    /// `CAVE_CTRL`: starts a run, and clears `DONE`.
    pub const START: u32 = 1 << 0;
    /// `CAVE_CTRL`: with `START`: eight rounds, not four.
    pub const ROUNDS8: u32 = 1 << 1;
    /// `CAVE_CTRL`: with `START`: a latency that does not depend on the data.
    pub const FIXED_LATENCY: u32 = 1 << 2;
    /// `CAVE_CTRL`: clears the state and `DONE`; wins over `START`.
    pub const ZEROIZE: u32 = 1 << 3;
    /// `CAVE_STATUS`: a run is in progress.
    pub const BUSY: u32 = 1 << 0;
    /// `CAVE_STATUS`: a run has ended.
    pub const DONE: u32 = 1 << 1;
    /// `CAVE_IRQ_ENABLE`: `DONE` raises the interrupt.
    pub const ENABLE: u32 = 1 << 0;
    // End of generated lines

    /// The registers that hold the state, in the order of [`words`].
    pub const STATE: [u8; 6] = {
        use super::*;
        [CAVE_REGS0, CAVE_REGS1, CAVE_REGS2, CAVE_REGS3, CAVE_LFSR, CAVE_OFFSETS]
    };

    pub fn words(state: State) -> [u32; 6] {
        let regs = u128::from_be_bytes(state.regs);
        let [a, b, c, d] = [96, 64, 32, 0].map(|shift| (regs >> shift) as u32);
        [a, b, c, d, state.lfsr, u16::from_be_bytes([state.off1, state.off2]).into()]
    }

    pub fn state(words: [u32; 6]) -> State {
        let regs = words[..4].iter().fold(0, |high, &word| high << 32 | u128::from(word));
        let [_, _, off1, off2] = words[5].to_be_bytes();
        State { regs: regs.to_be_bytes(), lfsr: words[4], off1, off2 }
    }
}
