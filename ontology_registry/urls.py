from django.urls import path

from ontology_registry.api import ontologies, terms
from ontology_registry.pages import importing, new_term, ontology, table, term

urlpatterns = [
    path("api/terms", terms.Terms.as_view()),
    path("api/terms/<path:name>", terms.OneTerm.as_view()),
    path("api/ontologies", ontologies.Ontologies.as_view()),
    path("api/ontologies/<str:alias>", ontologies.OneOntology.as_view()),
    path("registry/", table.term_table, name="registry"),
    path("registry/terms/new/", new_term.new_term, name="term-new"),
    path("registry/terms/<int:term_id>/", term.term_page, name="term"),
    path("registry/terms/<int:term_id>/delete/", term.delete_term, name="term-delete"),
    path("registry/import/", importing.import_ontology, name="ontology-import"),
    path("registry/ontologies/<alias>/", ontology.ontology_page, name="ontology"),
    path("registry/ontologies/<alias>/download/", ontology.download_ontology, name="ontology-download"),
    path("registry/ontologies/<alias>/delete/", ontology.delete_ontology, name="ontology-delete"),
]
