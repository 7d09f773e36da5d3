"""The invented library as FOXML files, shaped like those of a repository in use: about 15 KB each."""

from pathlib import Path

from benchmarks.harness import library
from rucore.formats.foxml import write_foxml
from rucore.formats.records import DcValue, Record, timestamp
from rucore.formats.triples import Triple

_FILES_IN_A_FOLDER = 1_000
_END = "</foxml:digitalObject>\n"
_AUDIT_RECORD = """<audit:record ID="AUDREC{number}">
<audit:process type="Fedora API-M"/>
<audit:action>modifyDatastreamByValue</audit:action>
<audit:componentID>MODS</audit:componentID>
<audit:responsibility>fedoraAdmin</audit:responsibility>
<audit:date>{date}</audit:date>
<audit:justification></audit:justification>
</audit:record>
"""
_MODS = """<mods xmlns="http://www.loc.gov/mods/v3" version="3.4">
  <titleInfo><title>{label}</title></titleInfo>
  <typeOfResource>text</typeOfResource>
  <abstract>{text}</abstract>
{names}</mods>
"""
_NAME = """  <name type="personal" authority="local">
    <namePart>{label}</namePart>
    <role><roleTerm type="text" authority="marcrelator">Contributor</roleTerm></role>
  </name>
  <subject authority="lcsh"><topic>{label}</topic></subject>
"""


def write_library(folder: Path, size: int) -> None:
    for number, (record, triples) in enumerate(library.items(size)):
        path = folder / f"{number // _FILES_IN_A_FOLDER:04}" / f"{record.pid.replace(':', '_')}.xml"
        if number % _FILES_IN_A_FOLDER == 0:
            path.parent.mkdir(parents=True)
        path.write_text(_foxml(record, triples))


def write_with_content(path: Path, megabytes: int) -> None:
    """One object, as an archive export with this much base64 in it."""
    start, end = _datastream("MASTER", "M", "2012-01-01T00:00:00.000Z", ["\0"], "binaryContent").split("\0")
    line = "QUJD" * 19 + "\n"
    with path.open("w") as file:
        file.write(write_foxml(*next(library.items(1))).removesuffix(_END) + start)
        file.writelines(line * (1_000_000 // len(line)) for _ in range(megabytes))
        file.write(end + _END)


def _foxml(record: Record, triples: list[Triple]) -> str:
    date, pid = timestamp(record.created), record.pid
    thumbnail = record.datastreams[-1]._replace(dsid="TN", version_id="TN.0", location=f"{pid}+TN+TN.0")
    more = (DcValue("type", "Text"), DcValue("language", "eng"))
    record = record._replace(datastreams=(*record.datastreams, thumbnail), dc=(*record.dc, *more))
    audit = "".join(_AUDIT_RECORD.format(number=number, date=date) for number in range(12))
    trail = f'<audit:auditTrail xmlns:audit="info:fedora/fedora-system:def/audit#">\n{audit}</audit:auditTrail>\n'
    mods = _MODS.format(label=record.label, text=record.dc[2].value * 3, names=_NAME.format(label=record.label) * 10)
    inline = _datastream("AUDIT", "X", date, [trail]) + _datastream("MODS", "X", date, [mods, mods])
    return write_foxml(record, triples).removesuffix(_END) + inline + _END


def _datastream(dsid: str, group: str, date: str, contents: list[str], tag: str = "xmlContent") -> str:
    versions = "".join(
        f'<foxml:datastreamVersion ID="{dsid}.{number}" LABEL="{dsid}" CREATED="{date[:-4]}{number:03}Z" '
        f'MIMETYPE="text/xml" SIZE="{len(content)}">\n<foxml:{tag}>\n{content}</foxml:{tag}>\n'
        "</foxml:datastreamVersion>\n"
        for number, content in enumerate(contents)
    )
    return f'<foxml:datastream ID="{dsid}" STATE="A" CONTROL_GROUP="{group}">\n{versions}</foxml:datastream>\n'
