//! Each rule on both sides of its limit, seen through drives and on the bare line.

mod atr;
mod blame;
mod characters;
mod contacts;
mod joining;
mod pps;
mod support;
mod t0;
mod t1;
