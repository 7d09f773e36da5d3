from django.apps import AppConfig


class TransferConfig(AppConfig):
    name = "relationships.transfer"
    background_commands = [["worker"]]
