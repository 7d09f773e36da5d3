"""A client of /oai that gives short answers: `a` is the object t:a, and `-a` is its deleted record."""

from django.test import Client
from lxml import etree


class Harvester(Client):
    last_visit = None

    def ask(self, verb, **arguments):
        response = self.get("/oai", {"verb": verb} | {name.rstrip("_"): value for name, value in arguments.items()})
        assert (response.status_code, response["Content-Type"]) == (200, "text/xml; charset=utf-8"), response.text
        return etree.fromstring(response.content)

    def error(self, verb, **arguments):
        return self.ask(verb, **arguments).find("{*}error").get("code")

    def all_of(self, verb, tag, **arguments):
        answer, found = self.ask(verb, **arguments), []
        self.last_visit = answer.findtext("{*}responseDate")
        while True:
            assert {error.get("code") for error in answer.iter("{*}error")} <= {"noRecordsMatch"}
            found += answer.iter(f"{{*}}{tag}")
            if not (token := answer.findtext("*/{*}resumptionToken")):
                return found
            answer = self.ask(verb, resumptionToken=token)

    def placed(self, **arguments):
        """The sets of each record."""
        found = self.all_of("ListIdentifiers", "header", metadataPrefix="oai_dc", **arguments)
        return {_name(header): [spec.text for spec in header.iter("{*}setSpec")] for header in found}

    def names(self, **arguments):
        return sorted(self.placed(**arguments))

    def sets(self):
        return {found[0].text: found[1].text for found in self.all_of("ListSets", "set")}


def _name(header):
    return "-" * (header.get("status") == "deleted") + header[0].text.removeprefix("info:fedora/t:")
