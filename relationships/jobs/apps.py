from django.apps import AppConfig


class JobsConfig(AppConfig):
    name = "relationships.jobs"
    # Stores and backups know these tables' migrations by this label.
    label = "transfer"
    background_commands = [["worker"]]
