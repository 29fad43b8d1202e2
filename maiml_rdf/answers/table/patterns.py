"""The rules of `runs` and `values` as SPARQL patterns, for the query that a table shows."""

from textwrap import indent

from maiml_rdf.answers.table.runs import NIL_UUID, TIMESTAMP
from maiml_rdf.authoring.times import UNDATED

_RUN = "?data maiml:results ?run . ?root maiml:data ?data ; maiml:document ?document ."
_CREATOR = f"""\
{_RUN}
?document maiml:creator ?creator .
OPTIONAL {{
  ?event maiml:resultsRef/maiml:ref ?run . ?trace maiml:event ?event . ?log maiml:trace ?trace .
  OPTIONAL {{ ?event maiml:creatorRef/maiml:ref ?ofEvent }}
  OPTIONAL {{ ?trace maiml:creatorRef/maiml:ref ?ofTrace }}
  OPTIONAL {{ ?log maiml:creatorRef/maiml:ref ?ofLog }}
  FILTER(BOUND(?ofEvent) || BOUND(?ofTrace) || BOUND(?ofLog))
}}
FILTER(?creator = COALESCE(?ofEvent, ?ofTrace, ?ofLog, ?creator))"""
_ENDED = "maiml:result/prov:wasGeneratedBy/prov:endedAtTime"
_TIME = f"""\
{_RUN}
OPTIONAL {{ ?document maiml:dateText ?date }}
OPTIONAL {{
  ?event maiml:resultsRef/maiml:ref ?run ; maiml:property ?stamp .
  ?stamp maiml:key {TIMESTAMP} ; maiml:value ?at ; maiml:text ?stamped .
  FILTER(?stamped != "{UNDATED}")
  FILTER NOT EXISTS {{
    ?other maiml:resultsRef/maiml:ref ?run ; maiml:property ?later .
    ?later maiml:key {TIMESTAMP} ; maiml:value ?then . FILTER(?then > ?at)
  }}
}}
OPTIONAL {{
  ?run {_ENDED} ?ended . FILTER(STR(?ended) != "{UNDATED}")
  FILTER NOT EXISTS {{ ?run {_ENDED} ?then . FILTER(?then > ?ended) }}
}}"""
SAMPLE = f"""\
?run a maiml:Results .
OPTIONAL {{ ?run maiml:material ?material . ?material maiml:uuid ?own
  FILTER(?own != <{NIL_UUID}>) }}
OPTIONAL {{
  ?run ?has ?citing . ?citing maiml:instanceRef ?citation . ?citation maiml:ref ?cited .
  ?source ?holds ?cited . ?source maiml:material ?used . ?used maiml:uuid ?passed .
  FILTER(?passed != <{NIL_UUID}>)
}}"""
IN_FORCE = "?owner maiml:effective ?p . ?run ?role ?owner . ?data maiml:results ?run ."
INSIDE = "(maiml:property|maiml:content|maiml:uncertainty|^maiml:column)+"
SURROUNDINGS = f"""\
{{ ?data maiml:results ?run BIND(?run AS ?owner) }}
UNION {{ ?owner maiml:results ?run }}
UNION {{ ?root maiml:data/maiml:results ?run ; maiml:document ?owner }}
UNION {{
{indent(_CREATOR, "  ")}
  {{ ?document maiml:creator ?creator BIND(?creator AS ?owner) }}
  UNION {{ ?creator maiml:instrumentRef/maiml:ref ?owner }}
}}"""
NO_DEFAULT = "?stating maiml:effective ?p . FILTER NOT EXISTS { ?stating maiml:inherited ?p }"


def block(opening: str, *lines: str, closing: str = "}") -> str:
    body = indent("\n".join(filter(None, lines)), "  ")
    return f"{opening} {{".lstrip() + f"\n{body}\n{closing}"


def _named(link: str) -> str:
    name = f"?creator maiml:{link}/maiml:ref/maiml:name ?name ."
    return f"{_CREATOR}\n{name} GRAPH ?root {{ ?name maiml:localName ?text }}"


FACT_PATTERNS = {
    "file": "?root maiml:data/maiml:results ?run ; maiml:fileName ?text .",
    "results": "?run a maiml:Results ; maiml:id ?text .",
    "vendor": _named("vendorRef"),
    "instrument": _named("instrumentRef"),
    "time": f"{_TIME}\nBIND(COALESCE(?stamped, STR(?ended), ?date) AS ?text)\n"
    f'FILTER(REGEX(?text, "^ *[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}T") && ?text != "{UNDATED}")',
    "sample": f"{SAMPLE}\nFILTER(BOUND(?own) || BOUND(?passed))\n"
    'BIND(STRAFTER(STR(COALESCE(?own, ?passed)), "urn:uuid:") AS ?text)',
}
"""Each binds ``?run`` and ``?text``."""
