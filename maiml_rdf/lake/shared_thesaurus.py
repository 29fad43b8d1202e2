"""The thesaurus of a lake on a server: its text files are kept there, for all its users."""

import base64
import json
import threading
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, THESAURUS_GRAPH
from maiml_rdf.errors import LakeError
from maiml_rdf.store.backend import Transaction
from maiml_rdf.store.remote.server_backend import RemoteBackend
from maiml_rdf.store.remote.server_format import HOUSEKEEPING
from maiml_rdf.terms import drafts
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.thesaurus import LakeThesaurus, Thesaurus, contents_of
from maiml_rdf.terms.thesaurus_files import digest, own_files
from maiml_rdf.terms.usage import Inventory, Term

_SUBJECT = NamedNode(THESAURUS_GRAPH)
_DIGEST = NamedNode(f"{HOUSEKEEPING}#digest")
_FILES = NamedNode(f"{HOUSEKEEPING}#files")


class SharedThesaurus(LakeThesaurus):
    """Its folder is a passing copy. Only a decision writes back, and it starts from a fresh one."""

    def __init__(
        self,
        backend: RemoteBackend,
        inventory: Inventory,
        step: Callable[[Transaction, Contents], None],
    ) -> None:
        self._copy = backend.scratch / "thesaurus"
        super().__init__(self._copy, inventory)
        self._backend = backend
        self._using_copy = threading.RLock()
        self._step = step
        """Brings the server's derived graphs in step with a thesaurus."""

    def _contents(self) -> Contents:
        with self._using_copy:
            self._fetch()
            return super()._contents()

    @contextmanager
    def _drafting(self, terms: Sequence[Term], *, force: bool) -> Iterator[drafts.ThesaurusEdit]:
        with (
            self._backend.writing() as draft,
            self.changing(draft),
            super()._drafting(terms, force=force) as decision,
        ):
            yield decision

    @contextmanager
    def changing(self, draft: Transaction) -> Iterator[None]:
        """What the block does to the folder is published, with all that follows from it."""
        with self._using_copy:
            self._fetch()
            before = own_files(self._copy)
            yield
            if (files := own_files(self._copy)) == before:
                return
            texts = json.dumps({file.path.name: file.data.decode("latin-1") for file in files})
            packed = base64.b64encode(zlib.compress(texts.encode())).decode()
            facts = {_DIGEST: digest(files), _FILES: packed}
            triples = [Triple(_SUBJECT, name, Literal(text)) for name, text in facts.items()]
            draft.describe({THESAURUS_GRAPH: triples})
            self._step(draft, contents_of(Thesaurus(self._copy)))
            draft.publish()

    def _fetch(self) -> None:
        files = own_files(self._copy)
        if (self._stated(_DIGEST) or digest(())) == digest(files):
            return
        for file in files:
            file.path.unlink()
        if packed := self._stated(_FILES):
            for name, data in self._unpacked(packed).items():
                with write_whole(self._copy / name) as stream:
                    stream.write(data)

    def _stated(self, predicate: NamedNode) -> str | None:
        query = f"SELECT ?o {{ GRAPH <{CATALOGUE_GRAPH}> {{ {_SUBJECT} {predicate} ?o }} }}"
        return next((text for (text,) in self._backend.server.texts(query)), None)

    def _unpacked(self, packed: str) -> dict[str, bytes]:
        try:
            texts = json.loads(zlib.decompress(base64.b64decode(packed)))
            return {Path(name).name: text.encode("latin-1") for name, text in texts.items()}
        except (ValueError, AttributeError, zlib.error):
            cause = "its thesaurus is damaged; restore the server's backup"
            raise LakeError(f"{self._backend.name}: {cause}") from None
