//! COMPUTE IP AUTHENTICATION, which CDG 166 2.1.4 and 2.2 require.

use super::Direction::ToCard;
use super::Effect::Reads;
use super::{Apdu, Class, CommandInfo, Outcome, Peripherals, Reply, Stop, command, status};
use crate::ins;
use crate::secrets::{CHAP, HRPD, MN_AAA, MN_HA};
use crate::{Card, Edition};
use md5::{Digest, Md5};

const COMPUTE: CommandInfo = command(
    "COMPUTE IP AUTHENTICATION",
    ins::COMPUTE_IP_AUTHENTICATION,
    ToCard,
    Reads,
    compute,
    "9000 9F?? 9402 9804 9834 67?? 6B00",
);

pub const COMMANDS: &[CommandInfo] =
    &[COMPUTE.under(Class::Basic, Edition::Omh), COMPUTE.under(Class::Gsm, Edition::Omh)];

/// What a reset clears.
#[derive(Clone, Default)]
pub struct State {
    chain: Option<Chain>,
    /// The hash of a registration request, which MN-AAA uses up.
    request_hash: Option<[u8; 16]>,
}

/// A message that has begun and not ended.
#[derive(Clone)]
enum Chain {
    HomeAgent { md5: Md5, secret: Vec<u8> },
    Request(Md5),
}

/// The place of a block in its message, from P2.
#[derive(Clone, Copy)]
struct Block {
    first: bool,
    last: bool,
}

fn compute(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    // The least data: the identifiers that lead it, and one byte to hash.
    let block = Block { first: apdu.p2 & 0x01 == 0, last: apdu.p2 & 0x02 != 0 };
    let least = match (apdu.p1, apdu.p2) {
        (0, 0) => 3,
        (1, 0 | 2) | (3 | 4, 0) => 2,
        (1 | 2, 0..=3) => 1,
        _ => return Err(status::WRONG_PARAMETERS),
    };
    let data = apdu.data;
    if data.len() < least {
        return Err(status::WRONG_LENGTH);
    }
    card.require_chv1()?;
    let chain = card.ip.chain.take().filter(|_| !block.first);
    let digest = match apdu.p1 {
        0 => Some(chap(data[0], secret(card, CHAP, Some(data[1]))?, &data[2..])),
        1 => home_agent(card, chain, block, data)?,
        2 => hash_request(card, chain, block, data).map(|()| None)?,
        3 => Some(aaa(card, data[0], &data[1..])?),
        _ => Some(chap(data[0], secret(card, HRPD, None)?, &data[1..])),
    };
    Ok(digest.map_or(Reply::DONE, |digest| card.offer(status::DATA_WAITS, digest.into())))
}

fn secret<'a>(card: &'a Card, name: &'static str, nai: Option<u8>) -> Result<&'a [u8], Stop> {
    card.memory.secrets.get(name, nai).ok_or(status::OUT_OF_RANGE)
}

/// RFC 1994 4.1.
fn chap(id: u8, secret: &[u8], challenge: &[u8]) -> [u8; 16] {
    Md5::digest([&[id], secret, challenge].concat()).into()
}

/// MN-HA: the secret before and after the message, as in RFC 2002.
fn home_agent(
    card: &mut Card,
    chain: Option<Chain>,
    block: Block,
    data: &[u8],
) -> Result<Option<[u8; 16]>, Stop> {
    let (md5, secret) = match chain {
        Some(Chain::HomeAgent { md5, secret }) => (md5.chain_update(data), secret),
        _ if block.first => {
            let secret = secret(card, MN_HA, Some(data[0]))?;
            (Md5::new_with_prefix(secret).chain_update(&data[1..]), secret.into())
        }
        _ => return Err(status::OUT_OF_SEQUENCE),
    };
    if block.last {
        return Ok(Some(md5.chain_update(secret).finalize().into()));
    }
    card.ip.chain = Some(Chain::HomeAgent { md5, secret });
    Ok(None)
}

/// The MIP-RRQ hash, which never leaves the card.
fn hash_request(
    card: &mut Card,
    chain: Option<Chain>,
    block: Block,
    data: &[u8],
) -> Result<(), Stop> {
    let md5 = match chain {
        Some(Chain::Request(md5)) => md5.chain_update(data),
        _ if block.first => Md5::new_with_prefix(data),
        _ => return Err(status::OUT_OF_SEQUENCE),
    };
    card.ip = if block.last {
        State { chain: None, request_hash: Some(md5.finalize().into()) }
    } else {
        State { chain: Some(Chain::Request(md5)), request_hash: None }
    };
    Ok(())
}

/// MN-AAA: the CHAP_SPI method of RFC 3012, which takes the last 237 bytes of a challenge at most.
fn aaa(card: &mut Card, nai: u8, challenge: &[u8]) -> Result<[u8; 16], Stop> {
    let hash = card.ip.request_hash.ok_or(status::OUT_OF_SEQUENCE)?;
    let tail = &challenge[challenge.len().saturating_sub(237)..];
    let digest = chap(challenge[0], secret(card, MN_AAA, Some(nai))?, &[&hash, tail].concat());
    card.ip.request_hash = None;
    Ok(digest)
}
