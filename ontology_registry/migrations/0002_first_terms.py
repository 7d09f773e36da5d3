import secrets

from django.db import migrations

ONTOLOGIES = {
    "rel": ("info:fedora/fedora-system:def/relations-external#", "Fedora relationships"),
    "model": ("info:fedora/fedora-system:def/model#", "Fedora content models"),
    "rucore": ("info:rucore/relations#", "RUCore annotations and supplements"),
}
BELOW = {"hierarchical": True}
MEMBER = {"hierarchical": True, "membership": True}
OWNS = {"follow_get": True, "follow_delete": True}
DEPENDENT = {"follow_get": True, "hierarchical": True, "index_independent": False}

# Each group is a pair of inverses, or one term with none.
GROUPS = [
    ("rucore", [
        ("Has", "Analytic", "The related object is an annotation of this one, such as a described clip of a video.", OWNS),
        ("Is", "Analytic", "This object is an annotation of the related one, and is found through it.", DEPENDENT),
    ]),
    ("rucore", [
        ("Has", "Supplement", "The related object is a supplementary file of this one, such as the data behind a thesis.", OWNS),
        ("Is", "SupplementOf", "This object is a supplementary file of the related one, and is found through it.", DEPENDENT),
    ]),
    ("rel", [
        ("Is", "MemberOfCollection", "This object belongs to the related collection.", MEMBER),
        ("Has", "CollectionMember", "This object is a collection, and the related object belongs to it.", {}),
    ]),
    ("rel", [
        ("Is", "MemberOf", "This object belongs to the related group, and still makes sense without it.", MEMBER),
        ("Has", "Member", "This object is a group, and the related object belongs to it.", {}),
    ]),
    ("rel", [
        ("Is", "PartOf", "This object is one piece of the related whole, as a chapter is of a book.", BELOW),
        ("Has", "Part", "This object is a whole, and the related object is one of its pieces.", {}),
    ]),
    ("rel", [
        ("Is", "ConstituentOf", "This object is a piece of the related whole, and cannot stand without it.", BELOW),
        ("Has", "Constituent", "The related object is a piece of this one that cannot stand alone.", {}),
    ]),
    ("rel", [
        ("Is", "SubsetOf", "This object is a smaller set within the related set.", BELOW),
        ("Has", "Subset", "The related object is a smaller set within this one.", {}),
    ]),
    ("rel", [
        ("Is", "DerivationOf", "This object was made from the related one, as a transcript is from a recording.", {}),
        ("Has", "Derivation", "The related object was made from this one.", {}),
    ]),
    ("rel", [
        ("Is", "DependentOf", "This object needs the related one in order to work or be understood.", {}),
        ("Has", "Dependent", "The related object needs this one in order to work or be understood.", {}),
    ]),
    ("rel", [
        ("Is", "DescriptionOf", "This object tells about the related one, as a finding aid does.", {}),
        ("Has", "Description", "The related object tells about this one.", {}),
    ]),
    ("rel", [
        ("Is", "MetadataFor", "This object is a catalogue or technical record of the related one.", {}),
        ("Has", "Metadata", "The related object is a catalogue or technical record of this one.", {}),
    ]),
    ("rel", [
        ("Is", "AnnotationOf", "This object comments on the related one, and is still found by itself.", {}),
        ("Has", "Annotation", "The related object comments on this one, and is still found by itself.", {}),
    ]),
    ("rel", [("Has", "Equivalent", "The two objects stand for the same thing.", {})]),
    ("model", [("Has", "Model", "This object follows the related content model.", {})]),
    ("model", [("Has", "Service", "Objects of this content model offer the related service definition.", {})]),
    ("model", [("Is", "DeploymentOf", "This service deployment carries out the related service definition.", {})]),
    ("model", [("Is", "ContractorOf", "This service deployment serves objects of the related content model.", {})]),
]  # fmt: skip


def add_terms(apps, schema_editor):
    ontology_model = apps.get_model("ontology_registry", "Ontology")
    term_model = apps.get_model("ontology_registry", "Term")
    ontologies = {
        alias: ontology_model.objects.create(alias=alias, namespace=namespace, title=title)
        for alias, (namespace, title) in ONTOLOGIES.items()
    }
    for alias, group in GROUPS:
        terms = [
            term_model.objects.create(
                ontology=ontologies[alias],
                prefix=prefix,
                term=term,
                name=prefix.lower() + term,
                named_at=0,
                definition=definition,
                **flags,
            )
            for prefix, term, definition, flags in group
        ]
        if len(terms) == 2 or terms[0].name == "hasEquivalent":
            for term, inverse in zip(terms, reversed(terms), strict=True):
                term.inverse = inverse
                term.save()
    apps.get_model("ontology_registry", "RegistryVersion").objects.create(token=secrets.token_hex(16))


class Migration(migrations.Migration):
    dependencies = [("ontology_registry", "0001_initial")]
    operations = [migrations.RunPython(add_terms, migrations.RunPython.noop)]
