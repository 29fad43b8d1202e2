"""Concealing parts of a file or bundle (guideline 7.2 and 7.3)."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Unpack

from lxml import etree

from maiml_rdf.base.options import Location, Locations, Options, ParsingKeywords, flat
from maiml_rdf.base.passphrases import Passphrase, PassphraseSource
from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import InputError, warn
from maiml_rdf.integrity.cited_files import AttachmentFilter
from maiml_rdf.integrity.concealment import Concealment
from maiml_rdf.integrity.leaks import Leaks, concealed_children, warn_of_attributes
from maiml_rdf.integrity.repacking import Output, Repacker, as_source
from maiml_rdf.integrity.signatures import load_libraries
from maiml_rdf.integrity.traces import place_of
from maiml_rdf.sources.documents import Document, Source
from maiml_rdf.terms.thesaurus import Thesaurus, contents_of, existing_folder
from maiml_rdf.xml.canonical import bindings, canonical_fragment, escape_text, remark
from maiml_rdf.xml.citations import Hash, make_revision, signatures
from maiml_rdf.xml.editing import serialise
from maiml_rdf.xml.insertions import Insertion, insertions
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, namespace_of, parse_xml, text_of
from maiml_rdf.xml.schema import XSI_NAMESPACE

if TYPE_CHECKING:
    from maiml_rdf.integrity.xmlenc import Cipher

_CONCEALED = {"childUri", "childHash", "childUuid", "EncryptedData"}
_PLACES_SHOWN = 5


def encrypt(
    source: Source,
    output: Output,
    *,
    terms: str | Iterable[str] = (),
    namespaces: str | Iterable[str] = (),
    whole: str | Iterable[str] = (),
    recipients: Locations = (),
    passphrase: PassphraseSource = None,
    thesaurus: Thesaurus | Location | None = None,
    attachments: str | Iterable[str] | None = None,
    **options: Unpack[ParsingKeywords],
) -> int:
    """Write a revision of ``source`` with parts concealed, and return the number of those parts.

    ``terms`` are keys or concepts, and ``whole`` names materials, conditions, results or their
    templates. They are concealed for the certificates in ``recipients``, or else for
    ``passphrase``. ``attachments`` names the only ones that a bundle keeps. Each place where a
    concealed value is found in the clear gives a `MaimlWarning`. Raises `InputError`, and writes
    nothing, if one of the names matches nothing.

    >>> steel = "examples/lake/aoba-steel.maiml"
    >>> encrypt(steel, "sent.maiml", terms="aoba:GrainSize", passphrase="eleven tall herons")
    1
    >>> decrypt("sent.maiml", "opened.maiml", passphrase="eleven tall herons")
    Decrypted(opened=1, concealed=0)
    """
    if not isinstance(thesaurus, Thesaurus):
        thesaurus = Thesaurus(None if thesaurus is None else existing_folder(thesaurus))
    concealment = Concealment(
        _names(terms), _names(namespaces), _names(whole), contents_of(thesaurus)
    )
    certificates = flat(recipients)
    repacker = Repacker(source, output, Options(**options), certificates)
    chosen = [(each, concealment.holders(each.root, each.source)) for each in repacker.documents]
    concealment.require_matches(repacker.name)
    wanted = AttachmentFilter(None if attachments is None else _names(attachments))
    repacker.keep_attachments(wanted.keeps)
    wanted.require_matches()
    work = [(each, holders) for each, found in chosen if (holders := _in_the_clear(each, found))]
    if not work:
        raise InputError(repacker.name, "those parts are empty, or are concealed already")

    load_libraries("Encrypting")
    from maiml_rdf.integrity.xmlenc import Cipher

    if certificates:
        cipher = Cipher.for_recipients(certificates)
    else:
        cipher = Cipher.for_passphrase(Passphrase(passphrase)())
    leaks, revised = Leaks(), {}
    for document, holders in work:
        leaks.note(document, holders)
        revised[document.member] = _revision(document, holders, cipher)
    leaks.warn_of_copies(repacker)
    repacker.warn_of_broken_insertions(revised)
    repacker.write(revised)
    return sum(len(holders) for _, holders in work)


def _names(names: str | Iterable[str]) -> list[str]:
    return list(map(str, flat(names)))


def _in_the_clear(document: Document, holders: list[Element]) -> list[Element]:
    """Those that have something to conceal."""
    warn_of_attributes(document.source, holders)
    readable, concealed = [], []
    for holder in holders:
        names = {local_name(child) for child in concealed_children(holder)}
        if names - _CONCEALED or text_of(holder).strip(BLANKS):
            readable.append(holder)
        elif names:
            concealed.append(place_of(holder))
    if concealed and readable:
        places = first_few(concealed, _PLACES_SHOWN)
        warn(document.source, f"these are concealed already, and keep their own key: {places}")
    return readable


def _revision(document: Document, holders: list[Element], cipher: "Cipher") -> bytes:
    citation = as_source(document)
    if signatures(document.root):
        warn(document.source, "its signature is removed; sign the result")
    others = [place_of(each) for each in holders if local_name(each) not in ("property", "content")]
    if others and cipher.salt:
        cause = "MaiML Studio and its viewer open only `property` and `content`, so `decrypt` is"
        warn(document.source, f"{cause} needed for {first_few(others, _PLACES_SHOWN)}")
    for holder in holders:
        _conceal(holder, cipher)
    make_revision(document.root, citation)
    return serialise(document.root)


def _conceal(holder: Element, cipher: "Cipher") -> None:
    signs = list(_signs_of_insertions(holder))
    encrypted = parse_xml(cipher.encrypt(_take_content(holder)), "the encrypted part")
    holder.insert(0 if holder.find("{*}uuid") is None else 1, encrypted)
    for name, text in signs:
        sign = etree.SubElement(holder, etree.QName(namespace_of(holder) or None, name))
        sign.text = text
        encrypted.addprevious(sign)


def _take_content(holder: Element) -> str:
    """Remove what is to be concealed, and give it as XML that reads the same in its place."""
    children = set(concealed_children(holder))
    pieces = []
    if (holder.text or "").strip(BLANKS) or len(children) == len(holder):
        pieces.append(escape_text(holder.text or ""))
        holder.text = None
    for child in list(holder):
        tail = child.tail or ""
        if child in children:
            pieces += (_as_xml(child, holder), escape_text(tail))
            holder.remove(child)
        elif tail.strip(BLANKS) or local_name(child) == "uuid":
            pieces.append(escape_text(tail))
            child.tail = None
    return "".join(pieces)


def _as_xml(node: Element, holder: Element) -> str:
    """Studio parses it knowing only the default namespace and ``xsi``, so it declares others."""
    if not local_name(node):
        return remark(node)
    elements = list(node.iter(etree.Element))
    prefixes = {element.prefix for element in elements}
    of_attributes = {name[1:].rpartition("}")[0] for each in elements for name in each.attrib}
    known = {
        prefix: namespace
        for prefix, namespace in bindings(holder).items()
        if (prefix, namespace) == ("xsi", XSI_NAMESPACE)
        or not prefix
        or (prefix not in prefixes and namespace not in of_attributes)
    }
    return canonical_fragment(node, known)


def _signs_of_insertions(holder: Element) -> Iterator[tuple[str, str]]:
    """What stays readable of the insertions, so that their files can still be verified."""
    hidden = list(insertions(holder))
    yield from (("childUri", each.target) for each in hidden)
    yield from (("childHash", _hash_in_base64(each)) for each in hidden)
    identities = (*holder.iterfind(".//{*}insertion/{*}uuid"), *holder.iter("{*}childUuid"))
    in_order = [each.uuid for each in hidden if each.uuid is not None]
    for identity in dict.fromkeys((*in_order, *identities)):
        if uuid := normal_form("uuid", text_of(identity)):
            yield "childUuid", uuid


def _hash_in_base64(insertion: Insertion) -> str:
    """Empty if it states none that we know, which keeps the others beside their URIs."""
    if insertion.hash is not None:
        with suppress(ValueError):
            return Hash.read(text_of(insertion.hash), insertion.hash.get("method")).base64
    return ""
