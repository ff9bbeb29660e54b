"""CRIME: text that the attacker injects is compressed beside a secret cookie, and a good guess makes it shorter.

The lengths are zlib's own. The defender picks the compression and the padding, at the cost of the bytes sent.
"""

import zlib
from itertools import product
from statistics import mean

import leakgames as lg

COOKIES = ["".join(letters) for letters in product("ab7", repeat=3)]
STRATEGIES = {"deflate": zlib.Z_DEFAULT_STRATEGY, "fixed": zlib.Z_FIXED, "huffman": zlib.Z_HUFFMAN_ONLY}
SETTINGS = {f"{name}+{extra}": (name, extra) for name in STRATEGIES for extra in range(4)}
HEADERS = "Host: shop.example\r\nReferer: https://shop.example/search\r\nOrigin: https://shop.example\r\n"


def length(cookie, setting, injected):
    strategy, extra = SETTINGS[setting]
    request = f"GET /search?q={injected} HTTP/1.1\r\n{HEADERS}Cookie: session={cookie}\r\n\r\n"
    compressor = zlib.compressobj(wbits=-9, memLevel=4, strategy=STRATEGIES[strategy])
    return len(compressor.compress(request.encode()) + compressor.flush()) + extra


game = lg.Game.from_program(
    length,
    secrets=COOKIES,
    defender=SETTINGS,
    attacker=[f"session={guess}" for guess in COOKIES],
    costs={setting: mean(length(cookie, setting, "shoes") for cookie in COOKIES) for setting in SETTINGS},
    name="CRIME",
)
