//! The register map of `ruim_top`.

macro_rules! registers {
    ($($name:ident = $address:literal,)*) => {
        $(pub const $name: u8 = $address;)*
        /// Every register's name and address.
        pub const REGISTERS: &[(&str, u8)] = &[$((stringify!($name), $address)),*];
    };
}

registers! {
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
}

/// A register's name, or its address if it has none.
pub(crate) fn name(address: u8) -> String {
    let named = REGISTERS.iter().find(|(_, at)| *at == address);
    named.map_or_else(|| format!("address {address:02X}"), |(name, _)| (*name).into())
}

pub mod uart {
    pub const FIFO_DEPTH: usize = 8;

    // UART_CTRL
    pub const INVERSE: u32 = 1 << 0;
    pub const ERROR_SIGNAL: u32 = 1 << 1;
    pub const TX_ENABLE: u32 = 1 << 2;
    pub const RETRIES_SHIFT: u32 = 3;
    pub const FLUSH: u32 = 1 << 6;

    // UART_DATA, when read
    pub const DATA_PARITY_ERROR: u32 = 1 << 8;
    pub const DATA_VALID: u32 = 1 << 9;

    // UART_STATUS and UART_IRQ_ENABLE
    pub const RX_READY: u32 = 1 << 0;
    pub const TX_EMPTY: u32 = 1 << 1;
    pub const TX_IDLE: u32 = 1 << 2;
    pub const RX_OVERFLOW: u32 = 1 << 4;
    pub const TX_OVERFLOW: u32 = 1 << 5;
    pub const PARITY_ERROR: u32 = 1 << 6;
    pub const RX_LIMIT: u32 = 1 << 7;
    pub const REFUSED: u32 = 1 << 8;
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
    pub const ALL_FLAGS: u32 =
        RX_OVERFLOW | TX_OVERFLOW | PARITY_ERROR | RX_LIMIT | REFUSED | GAVE_UP;
}

pub mod cave {
    use ruim_cave::State;

    // CAVE_CTRL
    pub const START: u32 = 1 << 0;
    pub const ROUNDS8: u32 = 1 << 1;
    pub const FIXED_LATENCY: u32 = 1 << 2;
    pub const ZEROIZE: u32 = 1 << 3;

    // CAVE_STATUS
    pub const BUSY: u32 = 1 << 0;
    pub const DONE: u32 = 1 << 1;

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
