"""CAVE and CMEA (3GPP2 S.S0053). Keys are bytes, most significant first."""

from typing import Literal

from ._library import text


def _field(name: str, value: bytes | int, size: int) -> bytes:
    if isinstance(value, int) and 0 <= value < 1 << 8 * size:
        return value.to_bytes(size, "big")
    if isinstance(value, int) or len(value) != size:
        raise ValueError(f"{name} must have {size} bytes")
    return value


def _calculate(procedure: str, **fields: tuple[bytes | int, int]) -> bytes:
    given = b"".join(_field(name, *field) for name, field in fields.items())
    return bytes.fromhex(text("cave", procedure, given.hex()))


def run(state: bytes, rounds: Literal[4, 8]) -> bytes:
    """The core alone. A state is the 16 registers, the LFSR's 4 bytes, and the 2 offsets."""
    return _calculate(f"rounds{rounds}", state=(state, 22))


def a_key_checksum(a_key: bytes, esn: int) -> int:
    return int.from_bytes(_calculate("checksum", a_key=(a_key, 8), esn=(esn, 4)), "big")


def generate_ssd(a_key: bytes, randssd: bytes, esn: int) -> tuple[bytes, bytes]:
    """Returns SSD_A and SSD_B."""
    ssd = _calculate("ssd", a_key=(a_key, 8), randssd=(randssd, 7), esn=(esn, 4))
    return ssd[:8], ssd[8:]


def sign(ssd_a: bytes, rand: int, auth_data: int, esn: int) -> int:
    """Returns the 18-bit authentication signature."""
    signature = _calculate(
        "sign", ssd_a=(ssd_a, 8), rand=(rand, 4), auth_data=(auth_data, 3), esn=(esn, 4)
    )
    return int.from_bytes(signature, "big")


def generate_keys(
    ssd_a: bytes, ssd_b: bytes, rand: int, auth_data: int, esn: int
) -> tuple[bytes, bytes]:
    """Returns the CMEA key and the voice privacy mask that follow that signature."""
    keys = _calculate(
        "keys",
        ssd_a=(ssd_a, 8),
        rand=(rand, 4),
        auth_data=(auth_data, 3),
        esn=(esn, 4),
        ssd_b=(ssd_b, 8),
    )
    return keys[:8], keys[8:]


def cmea(key: bytes, message: bytes) -> bytes:
    """Encrypts or decrypts, which is the same."""
    return _calculate("cmea", key=(key, 8), message=(message, len(message)))
