"""The one way in which geocov writes into a folder: all at once, and over its own files only.

New files are written to a hidden staging folder. When all are whole, the earlier ones are moved
aside and the new ones moved in. A journal lets that swap be undone, by this run if it fails and
by the next if this one is killed.
"""

import contextlib
import functools
import itertools
import json
import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import filelock

from geocov.errors import OutputError, warn
from geocov.files.rasters.companions import some_of
from geocov.files.writing import (
    in_words,
    inputs_among,
    is_inside,
    move,
    refuse_inputs,
    refuse_open_databases,
    write_durably,
)
from geocov.results.ledger import LEDGER, Entry, Ledger, checksum

_STAGING = ".geocov-staging"
_KEPT = ".geocov-replaced"
_LOCK = ".geocov-lock"
_FLUSHES_AT_ONCE = 16
"""A file system serves several for the wait of one."""
_INDEXES = {
    ".tif": (".tif.aux.xml", ".tif.ovr"),
    ".nc": (".nc.aux.xml",),
    ".shp": (".qix", ".sbn", ".sbx"),
}
"""What a GIS keeps beside a file: statistics, overviews and indexes, all wrong for a new one."""
_MINOR = (".qml", ".shx", ".dbf", ".prj", ".cpg", ".shp.xml")
"""Not worth naming: styles, and the parts of a Shapefile."""


class Product(NamedTuple):
    """What a command writes into a folder.

    Attributes:
        name: A noun, for the ledger and for warnings. It is stored, so it never changes.
        adds: Whether its earlier files stay. If not, those that it does not renew are removed.
        outdates: The products that are made from this one. Their files are named in a warning.
    """

    name: str
    adds: bool = False
    outdates: tuple["Product", ...] = ()


EXPORT = Product("export", adds=True)
MAP = Product("map", adds=True)
ACCEPTANCE_OUTCOME = Product("acceptance outcome")
ACCEPTANCE_PLAN = Product("acceptance plan", outdates=(ACCEPTANCE_OUTCOME,))
CALIBRATION = Product("calibration")
COMPARISON = Product("comparison")
RESULT = Product("result", outdates=(EXPORT, MAP, ACCEPTANCE_PLAN, ACCEPTANCE_OUTCOME))


class Staging:
    """Files on their way into a folder, by their names relative to it."""

    def __init__(self, folder: Path, inputs: Iterable[Path], product: Product) -> None:
        self.folder = folder
        self._inputs = list(inputs)
        self._product = product
        self._root = folder / _STAGING
        self._journal = self._root / "journal"
        self._parts: dict[str, Path] = {}
        self._named_by_user: set[str] = set()
        self._scratches = itertools.count()
        self._lock = threading.Lock()

    @functools.cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.folder)

    def check(self, names: Iterable[str]) -> None:
        """Refuse names that may not be written. `commit` does too, but only after the work."""
        names = list(names)
        refuse_inputs((self.folder / name for name in names), self._inputs)
        refuse_open_databases(self.folder / name for name in names)
        for name in names:
            if (self.folder / name).is_dir():
                raise OutputError(f"cannot write {self.folder / name}: a folder has that name")
        if theirs := [name for name in names if self._is_the_users(name)]:
            paths = some_of([str(self.folder / name) for name in theirs])
            cause = "not written by geocov"
            if all(name in self._ledger.entries for name in theirs):
                cause = "changed since geocov last wrote here"
            elif not self._ledger.entries:
                cause += f", or copied here without the {LEDGER} that shows it to be unchanged"
            raise OutputError(
                f"will not replace {paths} ({cause}); choose another output, or move "
                f"{'it' if len(theirs) == 1 else 'them'} away"
            )

    def reserve(self, name: str) -> Path:
        """Where to write a file. Threads may call this."""
        with self._lock:
            return self._parts.setdefault(name, self._root / f"{len(self._parts)}.part")

    def add(self, name: str, data: bytes, *, named_by_user: bool = False) -> None:
        """A file that the user has named replaces whatever is there, but for an input."""
        if named_by_user:
            self._named_by_user.add(name)
        self.reserve(name).write_bytes(data)

    def add_styles(self, styles: Mapping[str, bytes]) -> list[str]:
        """Add those that the user has not saved a style of their own over, and name them."""
        theirs = [name for name in styles if self._is_the_users(name)]
        if theirs:
            warn([f"kept your own styles in {self.folder}: {some_of(theirs)}"])
        ours = [name for name in styles if name not in theirs]
        for name in ours:
            self.add(name, styles[name])
        return ours

    def scratch_path(self, ending: str) -> Path:
        return self._root / f"scratch{next(self._scratches)}{ending}"

    def commit(self) -> list[str]:
        """Put the staged files in place, the last one last, and return their names."""
        written = list(self._parts)
        self.check(written)
        outdated = self._outdated()
        refuse_open_databases(self.folder / name for name in outdated)
        stale = self._stale(outdated)
        self._keep_copies([name for name in written + outdated if self._ledger.is_guessed(name)])
        entries = {
            name: Entry(self._product.name, checksum(part)) for name, part in self._parts.items()
        }
        new_ledger = self._root / "ledger"
        new_ledger.write_bytes(self._ledger.rewritten(outdated, entries))
        self._swap({LEDGER: new_ledger} | self._parts, outdated + self._indexes(written + outdated))
        if stale:
            warn(
                [
                    f"these files in {self.folder} are of an earlier {self._product.name}, "
                    f"and were not renewed: {some_of(stale, 30)}"
                ]
            )
        return written

    def _keep_copies(self, names: list[str]) -> None:
        """Keep files that look like geocov's, but in which an edit would not show."""
        if not names:
            return
        numbered = (self.folder / f"{_KEPT}-{number}" for number in itertools.count(2))
        kept = next(
            each for each in itertools.chain([self.folder / _KEPT], numbered) if not each.exists()
        )
        for name in names:
            (kept / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(self.folder / name, kept / name)
        warn(
            [
                f"geocov cannot tell whether you changed the files of an early version in "
                f"{self.folder}, so it has kept copies in {kept}; delete that folder if you did not"
            ]
        )

    def _is_the_users(self, name: str) -> bool:
        if name in self._named_by_user or not os.path.lexists(self.folder / name):
            return False
        return not self._ledger.is_ours(name)

    def _outdated(self) -> list[str]:
        """The product's earlier files that are to go with no successor."""
        if self._product.adds:
            return []
        earlier = self._ledger.names_of(self._product.name)
        return self._but_inputs(
            [name for name in earlier if name not in self._parts and self._ledger.is_ours(name)]
        )

    def _stale(self, outdated: list[str]) -> list[str]:
        """The files that stay, although they were made from what is now replaced."""
        products = [*self._product.outdates, *([] if self._product.adds else [self._product])]
        return [
            name
            for product in products
            for name in self._ledger.names_of(product.name)
            if name not in self._parts and name not in outdated and not name.endswith(_MINOR)
        ]

    def _indexes(self, names: list[str]) -> list[str]:
        """Those that a GIS has made of geocov's earlier files of some names."""
        indexes = [
            name.removesuffix(Path(name).suffix) + ending
            for name in names
            if name in self._ledger.entries
            for ending in _INDEXES.get(Path(name).suffix, ())
        ]
        return self._but_inputs(indexes)

    def _but_inputs(self, names: list[str]) -> list[str]:
        inputs = inputs_among((self.folder / name for name in names), self._inputs)
        return [name for name in names if self.folder / name not in inputs]

    def _swap(self, parts: Mapping[str, Path], removed: list[str]) -> None:
        with ThreadPoolExecutor(_FLUSHES_AT_ONCE) as pool:
            list(pool.map(_flush, parts.values()))
        names = [*reversed(list(parts)), *removed]
        plan = [(name, (self.folder / name).is_file()) for name in names]
        write_durably(self._root / "plan", json.dumps(plan).encode())
        with _undisturbed():
            (self._root / "plan").replace(self._journal)
            for number, (name, existed) in enumerate(plan):
                if existed:
                    move(self.folder / name, self._root / f"{number}.old", self.folder / name)
            for name, part in parts.items():
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                move(part, self.folder / name, self.folder / name)
            self._journal.unlink()
        self._prune(names)

    def reset(self) -> None:
        """Undo a swap that did not finish, and remove the staging folder."""
        with _undisturbed():
            if self._journal.exists():
                plan = json.loads(self._journal.read_bytes())
                plan = [(name, existed) for name, existed in plan if is_inside(name)]
                for number, (name, existed) in reversed(list(enumerate(plan))):
                    if (old := self._root / f"{number}.old").exists():
                        old.replace(self.folder / name)
                    elif not existed and (self.folder / name).is_file():
                        (self.folder / name).unlink()
                self._prune(name for name, _ in plan)
            shutil.rmtree(self._root, ignore_errors=True)

    def _prune(self, names: Iterable[str]) -> None:
        for parent in sorted(
            {up for name in names for up in Path(name).parents[:-1]}, reverse=True
        ):
            with contextlib.suppress(OSError):
                (self.folder / parent).rmdir()


@contextlib.contextmanager
def staged(
    folder: Path, inputs: Iterable[Path] = (), product: Product = EXPORT
) -> Iterator[Staging]:
    """Hold a folder against other runs. Whatever is not committed leaves no trace.

    Args:
        inputs: The files that the command reads, and those of the study behind it.
    """
    made = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / _LOCK, timeout=0):
            staging = Staging(folder, inputs, product)
            try:
                staging.reset()
                (folder / _STAGING).mkdir()
                yield staging
            finally:
                staging.reset()
                with contextlib.suppress(OSError):
                    (folder / _LOCK).unlink()
    except filelock.Timeout:
        raise OutputError(
            f"another run is writing to {folder}; wait, or choose another folder"
        ) from None
    except FileExistsError as error:
        raise OutputError(f"cannot write to {folder}: {error.filename} is a file") from None
    except OSError as error:
        raise OutputError(f"cannot write to {folder}: {in_words(error)}") from None
    finally:
        for path in made:
            with contextlib.suppress(OSError):
                path.rmdir()


def replace_files(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = (), product: Product = EXPORT
) -> list[str]:
    """Write files that are whole in memory, as `staged` does."""
    with staged(folder, inputs, product) as staging:
        for name, data in files.items():
            staging.add(name, data)
        return staging.commit()


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextlib.contextmanager
def _undisturbed() -> Iterator[None]:
    """Put off Ctrl-C and termination until the end."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
