"""Applying profiles and proposals as one change, and saying in plain words what that does."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ontology_registry.alterations import token_of
from ontology_registry.cautions import Comparison
from ontology_registry.folding import listed
from ontology_registry.profiles.applying import apply_profiles
from ontology_registry.profiles.profile import Profile
from ontology_registry.registry import Registry, TermInfo
from ontology_registry.revisions import Revision, revise
from relationships.profiles.proposing.proposals import NOT_STORED, Proposal, as_profile, propose
from relationships.profiles.proposing.shapes import first_statements, link_count
from relationships.reads import habits
from relationships.reads.sentences import named
from relationships.store import statements
from rucore.access.actors import Actor
from rucore.errors import Refusal, counted
from rucore.objects import storage

_LOOKED_AT_FOR_AN_EXAMPLE = 100


class Plan:
    """Made on a revision, which then holds the change."""

    def __init__(
        self, revision: Revision, chosen: Sequence[Profile], *, detect: bool, declined: Collection[str] = ()
    ) -> None:
        self.revision, self.before = revision, revision.before
        self.detected = habits.matching_profiles() if detect else []
        # What was asked for by name or file outranks what is guessed.
        self.profiles = [*(profile for profile in self.detected if profile not in chosen), *chosen]
        apply_profiles(revision, self.profiles)
        self.proposals: list[Proposal] = propose(revision.rows.registry()) if detect else []
        guesses = [
            (proposal.predicate, proposal.meaning, proposal.way, proposal.inverse) for proposal in self.proposals
        ]
        self.token = token_of((revision.rows.steps(), guesses))
        apply_profiles(revision, [as_profile(self.proposals, revision.rows, declined)])
        for proposal in self.proposals:
            if proposal.meaning == NOT_STORED and proposal.predicate in declined:
                revision.insist(revision.rows.terms_at(proposal.predicate)[0], "stored")
        self.after = revision.rows.registry()
        self._cautions = list(dict.fromkeys(revision.warnings))
        revision.headline = self._headline()

    def _headline(self) -> str:
        names = [profile.title for profile in self.profiles]
        parts = [f"the {listed(names)} profile{'s' * (len(names) > 1)}"] if names else []
        parts += [counted(len(self.proposals), "proposal")] if self.proposals else []
        return f"Applied {', with '.join(parts)}."

    @property
    def warnings(self) -> list[str]:
        """All but what `purges` says better, and the names of new terms that nothing uses."""
        new = [term for term in self.after.terms if term.uri not in self.before.by_uri]
        usage = statements.usage((term.uri for term in new), 1)
        unused = {term.id for term in new if not usage[term.uri]}
        return self._cautions + Comparison(self.before, self.after, ignoring=unused).of_names()

    def report(self) -> dict[str, Any]:
        profiles = [
            {
                "name": profile.name,
                "links": _links(profile, self.after),
                "applied": not habits.is_lacking(profile, self.before),
            }
            for profile in self.detected
        ]
        return {"profiles": profiles, "proposed": [proposal.as_json() for proposal in self.proposals]}

    @cached_property
    def purges(self) -> list[str]:
        owning = {term: _Use.of(term, self.after) for term in self._gaining("follow_delete")}
        lines = [
            f"Purging an object will also purge {_held(term)} ({use.name}, {counted(use.count, 'link')} so far)."
            + (f" Purging {use.subject} would take {use.target}." if use.subject else "")
            for term, use in owning.items()
            if use.count
        ]
        if unused := [use.name for use in owning.values() if not use.count]:
            start = "It will do the same by" if lines else "Purging an object will also purge what it holds by"
            lines.append(f"{start} {listed(unused)}, which nothing uses yet.")
        if lines:
            lines.append("A purge is previewed first, and keeps an object that another still holds in the same way.")
        if freed := [term.name for term in self._gaining("follow_delete", False)]:
            lines.append(f"A purge will no longer follow {listed(freed)}.")
        return lines

    @cached_property
    def effects(self) -> list[str]:
        return list(self._effects())

    def _effects(self) -> Iterator[str]:
        placing = {term.uri: term for flag in ("hierarchical", "membership") for term in self._gaining(flag)}
        for term in placing.values():
            if (use := _Use.of(term, self.after)).count:
                how = "in their collections" if term.membership else "below their parents"
                example = f", as {use.subject} {'in' if term.membership else 'below'} {use.target}" * bool(use.subject)
                yield f"Objects are shown {how} by {use.name}{example}: {counted(use.count, 'link')}."
        if unstored := [term for term in self._gaining("stored", False) if term.uri in self.before.by_uri]:
            written = listed([self.after.name(term.inverse or "") for term in unstored])
            yield (
                f"A new link by {written} is written on that one object, as such a site does it. "
                f"Health no longer misses {listed([term.name for term in unstored])}."
            )
        if hidden := [term.name for term in self._gaining("index_independent", False)]:
            yield f"An object that states {listed(hidden)} is found through the related object, not by itself."
        if ruled := [uri for uri, term in self.after.ruled.items() if uri not in self.before.ruled]:
            yield f"New links by {listed([self.after.name(uri) for uri in ruled])} must keep to rules."
        if collections := sorted(self.after.collection_models - self.before.collection_models):
            yield f"Objects of {listed(collections)} count as collections even while they are empty."
        if new := [uri for uri in self.after.by_uri if uri not in self.before.by_uri]:
            used = sum(statements.usage(new, 1).values())
            yield f"The registry gains {counted(len(new), 'term')}, of which this store uses {used:,}."

    def _gaining(self, flag: str, value: bool = True) -> list[TermInfo]:
        """The terms for which a flag newly has this value."""
        usual = flag in ("stored", "index_independent")
        return [
            term
            for term in self.after.terms
            if getattr(term, flag) == value != getattr(self.before.by_uri.get(term.uri), flag, usual)
        ]


def _held(term: TermInfo) -> str:
    verb, _, noun = term.phrase.partition(" ")
    return f"each {noun} that it has" if verb == "has" and noun else f"each object that it “{term.phrase}”"


@dataclass
class _Use:
    """How far a term is used, by either half. It goes by the name of the half that the site writes."""

    name: str
    count: int
    # The ends of one of its links, in words.
    subject: str = ""
    target: str = ""

    @classmethod
    def of(cls, term: TermInfo, registry: Registry) -> "_Use":
        counts = {uri: link_count(uri) for uri in (term.uri, term.inverse) if uri}
        stated = max(counts, key=lambda uri: (counts[uri], registry.by_uri[uri].stored))
        links = [link for link in first_statements(stated, _LOOKED_AT_FOR_AN_EXAMPLE) if link.joins_objects]
        ends = [(link.subject, str(link.object))[:: 1 if stated == term.uri else -1] for link in links]
        labels = {pid: row.label for pid, row in storage.summaries({pid for pair in ends for pid in pair}).items()}
        present = [pair for pair in ends if all(pid in labels for pid in pair)]
        best = max(present, key=lambda pair: len({labels[pid] for pid in pair} - {""}), default=())
        return cls(registry.name(stated), counts[stated], *(named(pid, labels) for pid in best))


def _links(profile: Profile, registry: Registry) -> int:
    """How many of the store's links are by the profile's terms, or by their inverses."""
    uris = {entry.uri for entry in profile.entries}
    used = statements.usage(uris | set(filter(None, map(registry.inverse, uris))), 1)
    return sum(link_count(uri) for uri, count in used.items() if count)


def carry_out(
    actor: Actor,
    chosen: Sequence[Profile],
    *,
    detect: bool,
    declined: Collection[str] = (),
    note: str = "",
    dry_run: bool = False,
    previewed: str | None = None,
) -> Plan:
    """`previewed` is the token of the plan that was shown."""

    def work(revision: Revision) -> Plan:
        plan = Plan(revision, chosen, detect=detect, declined=declined)
        if previewed not in (None, plan.token):
            raise Refusal("stale", "The store or the registry has changed since the preview, so nothing was applied.")
        return plan

    return revise(actor, work, note, dry_run=dry_run)[1]
