from maiml_rdf import Lake
from tests.answers.test_attachments import bundle
from tests.answers.test_samples import A, B, C, D, add, groups, in_sparql, mapped, material
from tests.importers.test_emsa import emsa


def test_all_users_of_a_server_share_its_links(url, tmp_path):
    with Lake(url) as writer, Lake(url) as reader:
        for uuid, identifier in ((B, "S-1"), (C, "S-1"), (D, "S-2")):
            add(writer, tmp_path, material(uuid, identifier))
        mapped(writer).link_samples(by="SampleIdentifier")
        assert (groups(reader), in_sparql(reader)) == (["bc", "d"], [B, D])
        add(writer, tmp_path, material(A, "S-1"))
        assert (groups(reader), in_sparql(reader)) == (["abc", "d"], [A, D])
        reader.unlink_samples(C)
        assert (groups(writer), in_sparql(writer)) == (["ab", "c", "d"], [A, C, D])


def test_a_lean_server_gives_attachments_and_their_spectra(url, tmp_path):
    spectrum = emsa("1,2,3,4")
    with Lake(url) as writer:
        writer.ingest(bundle(tmp_path / "a.zip", {"s.emsa": spectrum}, ["s.emsa"]), lean=True)
    with Lake(url) as reader:
        assert reader.arrays("Intensity")[0].to_numpy().tolist() == [1, 2, 3, 4]
        assert [p.read_bytes() for p in reader.extract_attachments(tmp_path / "out")] == [spectrum]
