from django.apps import AppConfig


class EditorConfig(AppConfig):
    name = "relationships.editor"
    job_kinds = {"change": "relationships.editor.jobs.change", "undo": "relationships.editor.jobs.undo"}
