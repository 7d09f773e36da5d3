from django.apps import AppConfig


class HealthConfig(AppConfig):
    name = "relationships.health"
    job_kinds = {"repair": "relationships.health.jobs.run"}
