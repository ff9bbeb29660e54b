"""Which file was fetched, judging by the size of the encrypted response? Padding hides it, at the cost of bandwidth.

leakgames frontier examples/padding.py           168 files of Python's standard library
python examples/padding.py FOLDER                your own files
python examples/padding.py SIZES.csv             columns: name, bytes, and optionally a weight such as views
PADDING_SOURCE=FOLDER leakgames solve examples/padding.py --budget 0.1
"""

import csv
import os
import sys
from pathlib import Path

import leakgames as lg

SCHEMES = {"none": (1, 0)} | {f"{kib}k+{extra}": (kib * 1024, extra) for kib in (1, 2, 4, 8, 16) for extra in range(3)}
REFLECTED = range(0, 4096, 1000)  # bytes of its own that the attacker can have echoed, to probe block boundaries

# The size in bytes of each top-level module of CPython 3.11.7.
LIBRARY = """
__future__=5218 __hello__=227 _aix_support=3389 _bootsubprocess=2675 _collections_abc=30193 _compat_pickle=8761
_compression=5681 _markupbase=14653 _osx_support=21787 _py_abc=6189 _pydecimal=229202 _pyio=94036 _sitebuiltins=3128
_strptime=25277 _sysconfigdata__linux_x86_64-linux-gnu=36843 _threading_local=7220 _weakrefset=5893 abc=6538 aifc=34211
antigravity=500 argparse=99661 ast=61444 asynchat=11570 asyncore=20310 base64=21028 bdb=32463 bisect=3135 bz2=11847
cProfile=6346 calendar=24740 cgi=34420 cgitb=12421 chunk=5500 cmd=14873 code=10622 codecs=37150 codeop=5907
colorsys=4062 compileall=20252 configparser=55254 contextlib=27414 contextvars=129 copy=8681 copyreg=7677 crypt=3913
csv=16030 dataclasses=58299 datetime=91832 decimal=320 difflib=83308 dis=28906 doctest=106216 enum=78966 filecmp=10178
fileinput=15714 fnmatch=5999 fractions=28667 ftplib=35496 functools=38413 genericpath=4975 getopt=7489 getpass=5990
gettext=21320 glob=8681 graphlib=9656 gzip=24074 hashlib=11765 heapq=23024 hmac=7717 imaplib=54865 imghdr=3952 imp=10606
inspect=124246 io=4320 ipaddress=75075 keyword=1061 linecache=5690 locale=79095 lzma=13277 mailbox=78794 mailcap=9369
mimetypes=22791 modulefinder=23699 netrc=6929 nntplib=41087 ntpath=30222 nturl2path=2887 numbers=10348 opcode=10447
operator=10965 optparse=60369 os=39504 pathlib=48566 pdb=64775 pickle=64949 pickletools=93486 pipes=8978 pkgutil=24638
platform=42273 plistlib=28354 poplib=15198 posixpath=17013 pprint=24489 profile=22883 pstats=29356 pty=6317
py_compile=7837 pyclbr=11396 pydoc=109135 queue=11496 quopri=7268 random=32162 reprlib=5437 rlcompleter=7827 runpy=13159
sched=6351 secrets=2028 selectors=19671 shelve=8560 shlex=13501 shutil=55284 signal=2438 site=22648 smtpd=31162
smtplib=45418 sndhdr=7448 socket=37320 socketserver=27586 sre_compile=231 sre_constants=232 sre_parse=229 ssl=54117
stat=5485 statistics=47705 string=11786 stringprep=12917 struct=257 subprocess=88448 sunau=18480 symtable=10368
sysconfig=30315 tabnanny=11299 tarfile=106231 telnetlib=23301 tempfile=30109 textwrap=19718 this=1003 threading=57988
timeit=13519 token=2386 tokenize=26336 trace=29215 traceback=40378 tracemalloc=18047 tty=879 turtle=144360 types=10067
typing=120077 uu=7365 uuid=27597 warnings=21025 wave=21818 weakref=21513 webbrowser=25090 xdrlib=5977 zipapp=7535
zipfile=92608 zipimport=30897
"""


def read_sizes(source):
    """Each file's size and weight."""
    if source is None:
        entries = (entry.split("=") for entry in LIBRARY.split())
        return {f"{module}.py": (int(size), 1) for module, size in entries}
    if Path(source).is_dir():
        files = (path for path in sorted(Path(source).rglob("*")) if path.is_file())
        return {str(path.relative_to(source)): (path.stat().st_size, 1) for path in files}
    with open(source, encoding="utf-8-sig", newline="") as file:
        rows = [(line, row) for line, row in enumerate(csv.reader(file), 1) if row and not row[0].startswith("# ")]
    sizes = {}
    for index, (line, row) in enumerate(rows):
        name, size, weight = [*row, 1][:3] if len(row) > 1 else (f"line {line}", row[0], 1)
        if index == 0 and not any(character.isdigit() for character in size):
            continue  # a header
        if not size.strip().isdecimal() or not str(weight).strip().replace(".", "", 1).isdecimal() or name in sizes:
            raise lg.InputError(f"{source}, line {line}: expected a new name, a size in bytes and perhaps a weight")
        sizes[name] = int(size), float(weight)
    return sizes


def padding_game(source=None):
    files = read_sizes(source)
    if not any(size * weight for size, weight in files.values()):
        raise lg.InputError(f"{source}: there are no files with a size and a weight above 0")
    total = sum(weight for _, weight in files.values())

    def sent(name, scheme, reflected):
        block, extra = SCHEMES[scheme]
        return (-(-(files[name][0] + reflected) // block) + extra) * block

    def traffic(scheme):
        return sum(weight * sent(name, scheme, 0) for name, (_, weight) in files.items())

    return lg.Game.from_program(
        sent,
        secrets=files,
        defender=SCHEMES,
        attacker=REFLECTED,
        prior=[weight / total for _, weight in files.values()],
        costs={scheme: traffic(scheme) / traffic("none") - 1 for scheme in SCHEMES},
        name="padding",
        cost_unit="% more traffic",
    )


if __name__ == "__main__":
    try:
        game = padding_game(*sys.argv[1:2])
    except (lg.InputError, OSError, UnicodeError) as error:
        sys.exit(f"error: {error}")
    for point in lg.frontier(game, error=0.005):
        print(f"overhead {point.cost:6.1%}   guessed {point.value:6.1%}   mix {', '.join(point.defender)}")
else:
    game = padding_game(os.environ.get("PADDING_SOURCE"))
