"""A lake's home and its thesaurus, kept in step: what `Lake` stands on."""

import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from maiml_rdf.answers.inventory import list_terms
from maiml_rdf.base.garbage import collecting_seldom
from maiml_rdf.base.options import Location, Options
from maiml_rdf.base.urls import is_url
from maiml_rdf.errors import InputError, LakeBusyError, LakeError, warn
from maiml_rdf.lake import additions, ingest
from maiml_rdf.lake.dump.restoring import restore_thesaurus
from maiml_rdf.lake.dump.unpacking import Unpacked, unpacking
from maiml_rdf.lake.lean import FirstFormatSnapshot, LeanSnapshot
from maiml_rdf.lake.ledger import Ledger
from maiml_rdf.lake.stepping import bring_in_step, fingerprint, is_in_step
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.store.backend import Snapshot, Transaction
from maiml_rdf.store.catalogue import AddedGraph, Manifest
from maiml_rdf.store.folder import FolderHome, MemoryHome
from maiml_rdf.store.holdings import Holdings, OutdatedError
from maiml_rdf.store.home import Home
from maiml_rdf.store.receipts import Receipt, receipts_named
from maiml_rdf.store.stamps import StoreState, read_state
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.thesaurus import LakeThesaurus, Thesaurus, contents_of, existing_folder
from maiml_rdf.terms.usage import Term

if TYPE_CHECKING:
    from maiml_rdf.lake.shared_thesaurus import SharedThesaurus

_ATTEMPTS = 10
_SHARE_TO_RELOAD = 1 / 3  # beyond it, loading what stays is quicker than deleting what goes

_Answer = TypeVar("_Answer")


class Repository:
    def __init__(
        self,
        location: Location | None,
        thesaurus: Location | None = None,
        *,
        update_url: str | None = None,
        graph_store_url: str | None = None,
    ) -> None:
        self.is_closed = False
        self.thesaurus: Thesaurus
        self._home: Home
        self._latest: Holdings | None = None
        self._refreshing = threading.Lock()
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._shared: SharedThesaurus | None = None
        self._has_warned = False
        if is_url(location):
            self._connect(str(location), thesaurus, update_url, graph_store_url)
            return
        if update_url or graph_store_url:
            raise InputError(str(location), "is no server, and so has no other URLs to set")
        self._home = MemoryHome() if location is None else FolderHome(Path(location))
        folder = self._home.thesaurus_folder if thesaurus is None else existing_folder(thesaurus)
        self.thesaurus = LakeThesaurus(folder, self._terms)

    @property
    def name(self) -> str:
        return self._home.name

    @property
    def home(self) -> Home:
        self.check_open()
        return self._home

    def check_open(self) -> None:
        if self.is_closed:
            raise LakeError(f"{self.name}: this Lake has been closed; open a new one")

    def holdings(self) -> Holdings:
        """The lake as it is now, with the thesaurus as its files are now."""
        return self._under(self.home.manifest())

    @collecting_seldom()
    def answer(self, read: Callable[[Holdings], _Answer]) -> _Answer:
        """Reads again if a writer takes a document away meanwhile."""
        for _ in range(_ATTEMPTS - 1):
            try:
                return read(self.holdings())
            except OutdatedError:
                continue
        return read(self.holdings())

    def snapshot(self) -> Snapshot:
        """The SPARQL store, in step with `holdings`."""
        store, state = self._served() if self._shared else self._refreshed()
        for damage in state.left_out:
            warn(self.name, f"a file is left out: {damage}")
        if self._shared and not state.edition:
            return FirstFormatSnapshot(store)
        if state.is_lean:
            return LeanSnapshot(store, self.name, lambda: self.holdings().terms)
        return store

    def ingest(
        self,
        paths: Iterable[Location],
        options: Options,
        *,
        lean: bool = False,
        strict: bool = False,
        progress: ingest.Progress | None = None,
        scheduler: str | None = None,
    ) -> ingest.IngestReport:
        with unpacking(find_files(paths)) as (candidates, dumps), self.changing(dumps) as ledger:
            if lean and not ledger.manifest.is_lean:
                if ledger.manifest.receipts:
                    cause = "is a full lake already; make it lean with `lake rebuild --lean`"
                    raise InputError(self.name, cause)
                ledger.manifest = replace(ledger.manifest, is_lean=True)
            report = ingest.ingest(
                ledger,
                candidates,
                replace(options, unit_spellings=self.thesaurus.unit_spellings()),
                dumps=dumps,
                strict=strict,
                progress=progress,
                scheduler=scheduler,
            )
            ledger.close()
        return report

    def remove(self, names: Iterable[Location]) -> list[str]:
        """Take out the files with these names, all or none. Returns their paths."""
        manifest = self.home.manifest()
        receipts, going, dropped = manifest.receipts, dict[str, Receipt](), set[AddedGraph]()
        for name in names:
            dropped.update(found := additions.additions_named(manifest.additions, name))
            with suppress(InputError) if found else nullcontext():
                going |= {each.source: each for each in receipts_named(receipts, name)}
        afresh = len(going) > _SHARE_TO_RELOAD * len(receipts) or self.home.backend.is_small()
        with self.changing(afresh=afresh) as ledger:
            ledger.remove([each for each in ledger.catalogue if each.source in going])
            kept = tuple(each for each in ledger.manifest.additions if each not in dropped)
            ledger.manifest = replace(ledger.manifest, additions=kept)
            ledger.close()
        return sorted({each.path for each in going.values()} | {each.path for each in dropped})

    def add(self, path: Location, name: str | None) -> AddedGraph:
        if not is_url(path) and Path(path).is_dir():
            raise InputError(os.fspath(path), "is a folder; name one file of RDF")
        [file] = find_files([path])
        stem = (
            file.name.replace("\\", "/").rpartition("/")[2].removesuffix(".gz").rpartition(".")[0]
        )
        graph = additions.graph_named((stem or "triples") if name is None else name)
        with self.changing() as ledger:
            for other in ledger.manifest.additions if name is None else ():
                if other.graph == graph and other.path != file.identity():
                    cause = f"the graph {other.name} came from {other.path}"
                    raise InputError(file.name, f"{cause}; give --name, or that name to replace it")
            triples = additions.own_triples(file, graph, self._under(ledger.manifest))
            added = additions.enter(ledger, graph, file.identity(), triples)
            ledger.close()
        return added

    def rebuild(self, lean: bool | None) -> Holdings:
        """Make the index and the store again."""
        self.home.check_exists()
        with self.changing(afresh=True) as ledger:
            self.home.indexes()[-1].delete()
            is_lean = ledger.manifest.is_lean if lean is None else lean
            ledger.manifest = replace(ledger.manifest, is_lean=is_lean, derivation=0)
            self._latest = None
            return ledger.close(everything=True)

    @contextmanager
    def changing(
        self, dumps: list[Unpacked] | None = None, *, afresh: bool = False
    ) -> Iterator[Ledger]:
        """The caller closes the ledger. The thesaurus of a dump is restored first."""
        with self.home.writing(afresh=afresh) as change:
            if dumps:
                shared, store = self._shared, change.store
                with shared.changing(store) if shared and store else nullcontext():
                    self._restore_thesaurus(dumps)
            thesaurus = contents_of(self.thesaurus)
            yield Ledger(self._home, change, lambda manifest: self._under(manifest, thesaurus))

    def close(self) -> None:
        if self.is_closed:
            return
        self.is_closed = True
        self._latest = None
        self._home.close()
        if self._scratch:
            self._scratch.cleanup()

    def _under(self, manifest: Manifest, thesaurus: Contents | None = None) -> Holdings:
        """The same object while nothing changes, since it keeps what it has worked out."""
        thesaurus, latest = thesaurus or contents_of(self.thesaurus), self._latest
        is_same = latest and latest.thesaurus is thesaurus and not latest.damaged
        if not (latest and is_same and latest.manifest.edition == manifest.edition):
            latest = self._latest = Holdings(self._home, manifest, thesaurus, self.snapshot)
        return latest

    def _refreshed(self) -> tuple[Snapshot, StoreState]:
        with self._refreshing:
            # More than once only if a writer publishes meanwhile.
            for _ in range(_ATTEMPTS):
                self.home.check_exists()
                store = self.home.backend.snapshot()
                state, holdings = read_state(store), self.holdings()
                if is_in_step(state, holdings.manifest, holdings.thesaurus):
                    return store, state
                del store  # so that its generation can be swept
                with suppress(OutdatedError), self.home.backend.refreshing() as transaction:
                    bring_in_step(transaction, self.holdings())
                    transaction.publish()
        raise LakeBusyError(f"{self.name}: other processes keep changing it; try again")

    def _served(self) -> tuple[Snapshot, StoreState]:
        """A reader never changes a server."""
        store = self.home.backend.snapshot()
        state = read_state(store)
        if state.fingerprint != fingerprint(contents_of(self.thesaurus)) and not self._has_warned:
            self._has_warned = True
            cause = "its ontology, shipped mappings and readings are not this release's"
            warn(self.name, f"{cause}; the next `ingest` or `terms map` renews them")
        return store, state

    def _restore_thesaurus(self, dumps: list[Unpacked]) -> None:
        has_no_home = self.thesaurus.folder is None and isinstance(self._home, MemoryHome)
        if has_no_home and any(dump.thesaurus for dump in dumps):
            self._scratch = tempfile.TemporaryDirectory(prefix="maiml-rdf-")
            self.thesaurus.folder = Path(self._scratch.name)
        restore_thesaurus(dumps, self.thesaurus.folder)

    def _connect(self, url: str, thesaurus: Location | None, *other_urls: str | None) -> None:
        from maiml_rdf.lake.shared_thesaurus import SharedThesaurus
        from maiml_rdf.store.remote.server_home import RemoteHome

        def step(store: Transaction, contents: Contents) -> None:
            bring_in_step(store, self._under(home.manifest(), contents))

        if thesaurus is not None:
            cause = "cannot stand in for a server's thesaurus, which all its users share"
            raise InputError(os.fspath(thesaurus), f"{cause}; `terms import` adds to that")
        self._home = home = RemoteHome(url, *other_urls)
        self.thesaurus = self._shared = SharedThesaurus(home.backend, self._terms, step)

    def _terms(self, *, detailed: bool) -> list[Term]:
        return self.answer(lambda holdings: list_terms(holdings, detailed=detailed))
