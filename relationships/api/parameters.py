"""What each route takes."""

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from relationships.reads.children import SORTS
from relationships.writes.operations import ACTIONS
from rucore.rest.parameters import LimitParameters, PageParameters, Text, WriteParameters, optional_text

LARGEST_ID = 2**63 - 1


def flag(help_text: str) -> serializers.BooleanField:
    return serializers.BooleanField(default=False, help_text=help_text)


def list_of(shape: type[serializers.Serializer]) -> type[serializers.ListField]:
    """A list whose items the view checks one by one, so that a refusal can say which it was."""

    @extend_schema_field(shape(many=True))
    class Items(serializers.ListField):
        pass

    return Items


class NewLink(serializers.Serializer):
    relationship = Text(help_text="A term: hasPart, rel:hasPart or its URI.")
    related = optional_text("The other end: a PID, a datastream (demo:1/THUMB) or an outside URI.")
    literal = optional_text("Text, in place of related.", allow_blank=True)
    datatype = optional_text("For a literal: xsd:int, long, float, double or dateTime.", allow_blank=True)
    language = optional_text("For a literal: a tag such as en.", allow_blank=True)
    datastream = optional_text("RELS-EXT (the default), RELS-INT, or one datastream's ID.", allow_blank=True)


class NamedLink(NewLink):
    pid = Text(help_text="The object, or one of its datastreams.")


class Add(NamedLink, WriteParameters):
    pass


class Delete(Add):
    all = flag("Act on every matching link, when neither related nor literal is given.")


class Replace(Delete):
    new_relationship = Text(help_text="The term that takes the old one's place.")


class BatchOperation(NamedLink):
    action = serializers.ChoiceField(ACTIONS)
    all = flag("As for delete and replace.")
    new_relationship = optional_text("For replace.")


class Batch(WriteParameters):
    operations = list_of(BatchOperation)(help_text="Parameters of add, delete or replace, each with its action.")
    dry_run = flag("Answer as usual, but save nothing.")


class Get(PageParameters):
    pid = Text(help_text="The object, or one of its datastreams.")
    relationship = optional_text("Only links by this term or predicate URI.", allow_blank=True)
    datastream = optional_text("RELS-EXT, RELS-INT or one datastream's ID. By default, all.", allow_blank=True)
    depth = serializers.IntegerField(default=1, min_value=0, help_text="How far to follow FollowGet; 0 for not at all.")


class Describe(WriteParameters):
    label = Text(required=False, allow_blank=True)  # type: ignore[assignment]
    owner = Text(required=False, allow_blank=True)
    state = Text(required=False, help_text="Active, Inactive or Deleted.")
    dc = serializers.DictField(
        required=False,
        child=serializers.ListField(child=Text(allow_blank=True)),
        help_text="Lists of values by Dublin Core element. Elements that are not named stay as they are.",
    )


class Create(Describe):
    label = Text(allow_blank=True)
    pid = optional_text("Minted if absent.", allow_blank=True)
    relationships = list_of(NewLink)(default=list, help_text="Parameters of add, without pid.")


class Purge(WriteParameters):
    dry_run = flag("Say what would go, and purge nothing.")
    include_shared = flag("Also purge what a surviving object holds too.")


class Filtered(PageParameters):
    state = optional_text("Only those that are Active, Inactive or Deleted.", allow_blank=True)
    model = optional_text("Only those with this content model.", allow_blank=True)
    count = flag("Also count all that match.")


class Children(Filtered):
    sort = serializers.ChoiceField(SORTS, default="order", help_text="A leading - reverses.")
    q = optional_text("Only those with these words, or their beginnings.", allow_blank=True)
    dependents = flag("Also list its dependents, which have no position.")


class Previewed(WriteParameters):
    dry_run = flag("Answer as usual, but save nothing.")


class Versioned(Previewed):
    version = optional_text("From the list of children. The write is refused if they have changed since.")


class Remove(Versioned):
    pids = serializers.ListField(child=Text(), allow_empty=False, help_text="The children.")


class Place(Remove):
    position = serializers.IntegerField(
        required=False, allow_null=True, help_text="Where the first will stand, from 1. By default, last."
    )
    relationship = optional_text("How to link them, in place of the parent's own style.", allow_blank=True)

    def get_fields(self) -> dict[str, serializers.Field]:
        # A keyword cannot be an attribute's name.
        return super().get_fields() | {"from": optional_text("The parent that they leave, which may be this one.")}


class Order(Versioned):
    pids = serializers.ListField(child=Text(), required=False, help_text="All the children, in their new order.")
    sort = serializers.ChoiceField(SORTS, required=False, help_text="In place of pids. A leading - reverses.")


class Merge(Previewed):
    duplicate = Text(help_text="The object that is merged in, and purged.")


class Search(Filtered):
    q = Text(allow_blank=True, help_text="Words, their beginnings, or a PID.")
    collection = optional_text("Only what is in this collection.", allow_blank=True)
    deep = flag("Count all that lies below the collection's members too.")
    dependents = flag("Also list dependents as hits of their own.")


class Pairs(PageParameters):
    relationship = optional_text("Only this relationship, with each pair turned to read by it.", allow_blank=True)
    deep = flag("Count all that lies below the members too.")
    count = flag("Also count the pairs, which reads them all.")


class Feed(LimitParameters):
    after = serializers.IntegerField(default=0, min_value=0, max_value=LARGEST_ID, help_text="The last id seen.")
    pid = optional_text("Only changes that touch this object.", allow_blank=True)
