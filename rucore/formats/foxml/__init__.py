"""FOXML, and the Dublin Core inside it."""

from rucore.formats.foxml.dublin_core import read_dc, write_dc
from rucore.formats.foxml.reader import FedoraObject, Note, read_foxml
from rucore.formats.foxml.writer import content_not_held, write_foxml

__all__ = ["FedoraObject", "Note", "content_not_held", "read_dc", "read_foxml", "write_dc", "write_foxml"]
