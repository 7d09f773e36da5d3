"""Every limit in one table. `docs/settings.md` lists the same, and a test keeps the two in step."""

from dataclasses import dataclass

from rucore.config import environment
from rucore.errors import Refusal

MIB = 1024 * 1024


@dataclass(frozen=True)
class Limit:
    setting: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        return environment.number(self.setting, self.default)

    def check(self, amount: int, *, status: int = 400) -> None:
        if amount > self.value:
            raise self.refusal(status=status)

    def refusal(self, *, status: int = 400) -> Refusal:
        return Refusal(
            "limit",
            f"This is over the limit of {self.value:,} {self.unit}. Use less, or have an admin raise {self.setting}.",
            status=status,
        )


PAGE_ROWS = Limit("RUCORE_PAGE_ROWS", 100, "rows in a page, unless more are asked for")
MAX_PAGE_ROWS = Limit("RUCORE_MAX_PAGE_ROWS", 1_000, "rows in a page")
GET_DEPTH = Limit("RUCORE_MAX_GET_DEPTH", 5, "levels followed by get")
GET_OBJECTS = Limit("RUCORE_MAX_GET_OBJECTS", 10_000, "objects expanded by get")
# RUCORE_MAX_SEARCH_OBJECTS may still be set, and limits nothing, so that name is taken.
BATCH_OPERATIONS = Limit("RUCORE_MAX_BATCH_OPERATIONS", 10_000, "operations in a batch")
SHEET_ROWS = Limit("RUCORE_MAX_SHEET_ROWS", 500_000, "rows in a sheet")
BODY_BYTES = Limit("RUCORE_MAX_BODY_BYTES", 10 * MIB, "bytes in a JSON or form body")
UPLOAD_BYTES = Limit("RUCORE_MAX_UPLOAD_BYTES", 512 * MIB, "bytes in an upload")
UNPACKED_BYTES = Limit("RUCORE_MAX_UNPACKED_BYTES", 8192 * MIB, "bytes unpacked from an archive")
ZIP_LISTING_BYTES = Limit("RUCORE_MAX_ZIP_LISTING_BYTES", 64 * MIB, "bytes in a zip's list of files")
WORKBOOK_MEMORY_BYTES = Limit("RUCORE_MAX_WORKBOOK_MEMORY_BYTES", 3072 * MIB, "bytes of memory for reading a workbook")
JOB_DAYS = Limit("RUCORE_JOB_DAYS", 30, "days for which a finished job and its upload are kept")
ONTOLOGY_BYTES = Limit("RUCORE_MAX_ONTOLOGY_BYTES", 10 * MIB, "bytes in an ontology file")
ONTOLOGY_TERMS = Limit("RUCORE_MAX_ONTOLOGY_TERMS", 5_000, "terms in an ontology file")
LITERAL_BYTES = Limit("RUCORE_MAX_LITERAL_BYTES", MIB, "bytes in one literal")
ANNOTATION_BYTES = Limit("RUCORE_MAX_ANNOTATION_BYTES", 256 * 1024, "bytes in one annotation")
XML_BYTES = Limit("RUCORE_MAX_XML_BYTES", 32 * MIB, "bytes of RELS, DC and other XML kept from one file")
XML_DEPTH = Limit("RUCORE_MAX_XML_DEPTH", 256, "levels of XML nesting")
QUERY_CHARACTERS = Limit("RUCORE_MAX_QUERY_CHARACTERS", 100_000, "characters in a query")
QUERY_SECONDS = Limit("RUCORE_MAX_QUERY_SECONDS", 30, "seconds for a query")
QUERY_HELD_ROWS = Limit("RUCORE_MAX_QUERY_HELD_ROWS", 1_000_000, "rows that a query holds in memory")
QUERY_HELD_BYTES = Limit("RUCORE_MAX_QUERY_HELD_BYTES", 256 * MIB, "bytes that a query holds in memory")
QUERY_TEXT_CHARACTERS = Limit("RUCORE_MAX_QUERY_TEXT_CHARACTERS", 10_000_000, "characters in a text that a query makes")
STALL_SECONDS = Limit("RUCORE_MAX_STALL_SECONDS", 60, "seconds that a client may stall within a request")
WRITE_WAIT_SECONDS = Limit("RUCORE_MAX_WRITE_WAIT_SECONDS", 30, "seconds that a write waits for its turn")

ALL = [value for value in list(globals().values()) if isinstance(value, Limit)]
