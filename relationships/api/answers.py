"""What each route answers, for the OpenAPI schema. The views build the JSON themselves."""

from rest_framework import serializers as s


def text(meaning: str | None = None, *, null: bool = False, required: bool = True) -> s.CharField:
    return s.CharField(allow_blank=True, allow_null=null, required=required, help_text=meaning)


def texts(meaning: str | None = None) -> s.ListField:
    return s.ListField(child=text(), help_text=meaning)


def change_id() -> s.IntegerField:
    return s.IntegerField(allow_null=True, help_text="Its id in the history; null if nothing was saved.")


def halves() -> s.ChoiceField:
    return s.ChoiceField(["both", "here", "there"], help_text="Which ends state the link.")


class Paged(s.Serializer):
    next = text("The URL of the next page; null on the last.", null=True)


class Statement(s.Serializer):
    subject = text("A full URI, as are the predicate and any object that is no literal.")
    predicate = text()
    object = text()
    is_literal = s.BooleanField()
    datatype = text(null=True)
    language = text(null=True)


class Written(s.Serializer):
    changed = s.BooleanField()
    change = change_id()
    added = Statement(many=True, help_text="The statements written: two for a whole pair.")
    removed = Statement(many=True)
    warnings = texts("What was done but may not be what was meant.")


class Conflict(s.Serializer):
    pid = text()
    detail = text()


class Undone(Written):
    conflicts = Conflict(many=True, help_text="What was left alone because it has changed since.")


class Labelled(s.Serializer):
    pid = text()
    label = text()  # type: ignore[assignment]


class Described(Labelled):
    state = text()
    dc = s.DictField(child=texts(), help_text="Lists of values by Dublin Core element.")


class Followed(Described):
    relationships = s.ListField(child=s.DictField(), required=False, help_text="Its own links, while depth remains.")
    next = text(null=True, required=False)


class Link(s.Serializer):
    relationship = text("The term's name, or the URI of an unregistered predicate.")
    predicate = text()
    subject = text("The end that was asked about.")
    datastream = text("RELS-EXT or RELS-INT.")
    related = text("The other end; null for a literal.", null=True)
    related_label = text(null=True)
    literal = text(null=True)
    datatype = text(null=True)
    language = text(null=True)
    held = halves()
    incoming = s.BooleanField(help_text="The other end states this term, and it has no inverse.")
    missing = s.BooleanField(help_text="The store lacks the related object.")
    object = Followed(allow_null=True, help_text="The related object, if the term has FollowGet.")


class Links(Labelled, Paged):
    truncated = s.BooleanField(help_text="Not every object was expanded; detail names the limit.")
    detail = text(required=False)
    relationships = Link(many=True)


class Datastream(s.Serializer):
    id = text()
    label = text()  # type: ignore[assignment]
    mime_type = text()
    control_group = text()
    state = text()
    size = s.IntegerField(allow_null=True)
    created = s.DateTimeField()
    unreadable = text("Why this RELS datastream could not be read.", null=True)


class DigitalObject(Described):
    owner = text()
    created = s.DateTimeField()
    modified = s.DateTimeField()
    datastreams = Datastream(many=True)
    collections = texts("Its collections, and those of its hosts.")
    hosts = texts("The objects of which it is a dependent.")


class Patched(s.Serializer):
    """With the get right, the object's fields come too."""

    pid = text()
    changed = s.BooleanField()
    change = change_id()


class Created(s.Serializer):
    pid = text()
    change = s.IntegerField()


class Gone(Labelled):
    via = text("The purged object that it goes with.", null=True)


class Kept(Labelled):
    held_by = texts("The survivors that also hold it.")


class Purged(s.Serializer):
    purged = Gone(many=True)
    kept = Kept(many=True)
    missing = texts("Would have gone too, but are not in the store.")
    unreadable = texts("Purged objects and neighbours whose own links could not be read.")
    final = s.BooleanField(help_text="A linked Fedora destroys their content too.")
    change = change_id()


class Titled(Labelled):
    title = text("The label, or else the first dc:title.")
    state = text()


class Child(Titled):
    models = texts("Its content models.")
    position = s.IntegerField(allow_null=True, help_text="From 1; null where the parent keeps no order.")
    has_children = s.BooleanField()
    dependent = s.BooleanField()


class ChildList(Paged):
    results = Child(many=True)
    version = text("Changes with the children or their order.")
    count = s.IntegerField(required=False)


class Hit(Titled):
    parents = texts("What it is in.")
    matched = texts("The dependents that had some of the words.")


class Hits(Paged):
    results = Hit(many=True)
    count = s.IntegerField(required=False)


class Collection(Labelled):
    members = s.IntegerField()


class Collections(Paged):
    results = Collection(many=True)


class Pair(s.Serializer):
    pid = text()
    label = text(null=True)  # type: ignore[assignment]
    relationship = text()
    related = text()
    related_label = text(null=True)
    held = halves()


class PairList(Paged):
    results = Pair(many=True)
    count = s.IntegerField(required=False)


class Change(Paged):
    id = s.IntegerField()
    time = s.DateTimeField()
    actor = text()
    actor_kind = text("person, key, command or system.")
    action = text()
    note = text()
    summary = text("The change in a sentence.")
    added = Statement(many=True)
    removed = Statement(many=True)
    created = texts()
    purged = texts()
    updated = texts()
    truncated = s.BooleanField(help_text="The change has more steps; next leads to them.")


class Changes(Paged):
    results = Change(many=True)
