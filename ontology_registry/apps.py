from django.apps import AppConfig


class OntologyRegistryConfig(AppConfig):
    name = "ontology_registry"
    job_kinds = {"rename": "ontology_registry.alterations.run"}
