"""Reading shards as a bulk loader would."""

import gzip
import json


def quads_in(folder):
    manifest = json.loads((folder / "shards.json").read_text())
    assert manifest["format_version"] == 1
    assert sorted(path.name for path in folder.iterdir()) == [*manifest["shards"], "shards.json"]
    shards = (gzip.decompress((folder / name).read_bytes()) for name in manifest["shards"])
    return sorted(line for shard in shards for line in shard.decode().split("\n") if line)


def quads_of(outcome):
    return sorted(filter(None, outcome.out.split("\n")))
