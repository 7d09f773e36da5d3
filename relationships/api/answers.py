"""What each route answers, for the OpenAPI schema. The views build the JSON themselves."""

from rest_framework import serializers as s


def text(*, null: bool = False, **options: bool) -> s.CharField:
    return s.CharField(allow_blank=True, allow_null=null, **options)  # type: ignore[arg-type]


def texts() -> s.ListField:
    return s.ListField(child=text())


class Paged(s.Serializer):
    next = text(null=True)


class Statement(s.Serializer):
    subject = text()
    predicate = text()
    object = text()
    is_literal = s.BooleanField()
    datatype = text(null=True)
    language = text(null=True)


class Written(s.Serializer):
    changed = s.BooleanField()
    change = s.IntegerField(allow_null=True)
    added = Statement(many=True)
    removed = Statement(many=True)


class Conflict(s.Serializer):
    pid = text()
    detail = text()


class Undone(Written):
    conflicts = Conflict(many=True)


class Labelled(s.Serializer):
    pid = text()
    label = text()  # type: ignore[assignment]


class Described(Labelled):
    state = text()
    dc = s.DictField(child=texts())


class Followed(Described):
    relationships = s.ListField(child=s.DictField(), required=False)
    next = text(null=True, required=False)


class Link(s.Serializer):
    relationship = text()
    predicate = text()
    subject = text()
    datastream = text()
    related = text(null=True)
    related_label = text(null=True)
    literal = text(null=True)
    datatype = text(null=True)
    language = text(null=True)
    held = s.ChoiceField(["both", "here", "there"])
    incoming = s.BooleanField()
    missing = s.BooleanField()
    object = Followed(allow_null=True)


class Links(Labelled, Paged):
    truncated = s.BooleanField()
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
    unreadable = text(null=True)


class DigitalObject(Described):
    owner = text()
    created = s.DateTimeField()
    modified = s.DateTimeField()
    datastreams = Datastream(many=True)
    collections = texts()
    hosts = texts()


class Patched(DigitalObject):
    changed = s.BooleanField()
    change = s.IntegerField(allow_null=True)


class Created(s.Serializer):
    pid = text()
    change = s.IntegerField()


class Gone(Labelled):
    via = text(null=True)


class Kept(Labelled):
    held_by = texts()


class Purged(s.Serializer):
    purged = Gone(many=True)
    kept = Kept(many=True)
    missing = texts()
    unreadable = texts()
    final = s.BooleanField()
    change = s.IntegerField(allow_null=True)


class Hit(Labelled):
    matched = texts()


class Hits(Paged):
    results = Hit(many=True)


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
    held = s.ChoiceField(["both", "here", "there"])


class PairList(Paged):
    results = Pair(many=True)
    count = s.IntegerField(required=False)


class Change(Paged):
    id = s.IntegerField()
    time = s.DateTimeField()
    actor = text()
    actor_kind = text()
    action = text()
    note = text()
    summary = text()
    added = Statement(many=True)
    removed = Statement(many=True)
    created = texts()
    purged = texts()
    updated = texts()
    truncated = s.BooleanField()


class Changes(Paged):
    results = Change(many=True)
