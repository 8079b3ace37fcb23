//! The toolkit, remote file management and the UICC.

mod envelope;
mod published;
mod real_cards;
