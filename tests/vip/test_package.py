"""The package without a simulator. The values are those of 3GPP2 S.S0053, section 3."""

import os
import sys
import unittest

import ruim
from ruim import cave

from support import run

A_KEY, ESN = bytes.fromhex("C442F56BE9E17158"), 0xD75A96EC


class Package(unittest.TestCase):
    def test_cards_live_side_by_side(self):
        one, other = ruim.Card("omh"), ruim.Card("omh")
        self.assertEqual(ruim.parse_atr(one.reset()).errors, [])
        self.assertEqual(one.exchange(bytes.fromhex("A0A40000022FE2"))[0], 0x9F)
        self.assertEqual(len(one.exchange(bytes.fromhex("A0B000000A"))), 12)
        self.assertEqual(other.exchange(bytes.fromhex("A0B000000A")).hex(), "9400")

    def test_an_atr_is_judged(self):
        atr = ruim.parse_atr(bytes.fromhex("3B1296ABCD"))
        self.assertEqual((atr.fi, atr.di, atr.historical), (512, 32, b"\xab\xcd"))
        self.assertRegex(ruim.parse_atr(bytes.fromhex("3B1296AB")).errors[0], "^atr-length")

    def test_cave_gives_the_published_values(self):
        self.assertEqual(cave.a_key_checksum(A_KEY, ESN), 86500)
        ssd_a, ssd_b = cave.generate_ssd(A_KEY, bytes.fromhex("4D18EEAA05895C"), ESN)
        self.assertEqual(cave.sign(ssd_a, 0x34A2B05F, 0x792971, ESN), 0x366F6)
        key, mask = cave.generate_keys(ssd_a, ssd_b, 0x34A2B05F, 0x792971, ESN)
        self.assertEqual((key.hex(), len(mask)), ("a07b1cd102756914", 65))
        self.assertEqual(cave.cmea(key, bytes.fromhex("B62DA244FE9B")).hex(), "e56b5f0165c6")

    def test_the_core_alone_gives_the_signature(self):
        ssd_a, _ = cave.generate_ssd(A_KEY, bytes.fromhex("4D18EEAA05895C"), ESN)
        lfsr = 0x34A2B05F ^ int.from_bytes(ssd_a[:4], "big") ^ int.from_bytes(ssd_a[4:], "big")
        end = cave.run(ssd_a + bytes.fromhex(f"C7 792971 {ESN:08X} {lfsr:08X} 8080"), 8)
        signature = bytes([(end[0] ^ end[13]) & 3, end[1] ^ end[14], end[2] ^ end[15]])
        self.assertEqual(signature.hex(), "0366f6")

    def test_bad_input_is_named(self):
        self.assertRaisesRegex(ruim.Error, "absent.toml", ruim.Card, "absent.toml")
        self.assertRaisesRegex(ruim.Error, "at least CLA", ruim.Card().exchange, b"\xa0")
        self.assertRaisesRegex(ValueError, "a_key must have 8", cave.a_key_checksum, b"", ESN)

    def test_a_missing_library_is_named(self):
        env = os.environ | {"RUIM_VIP_LIBRARY": "/absent.so"}
        said = run(sys.executable, "-c", "import ruim", status=1, env=env)
        self.assertIn("cannot load ruim's C library (/absent.so", said)
