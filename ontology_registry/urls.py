from django.urls import path

from ontology_registry.api import ontologies, terms

urlpatterns = [
    path("api/terms", terms.Terms.as_view()),
    path("api/terms/<path:name>", terms.OneTerm.as_view()),
    path("api/ontologies", ontologies.Ontologies.as_view()),
    path("api/ontologies/<alias>", ontologies.OneOntology.as_view()),
]
