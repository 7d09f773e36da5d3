from django.apps import AppConfig


class TransferConfig(AppConfig):
    name = "relationships.transfer"
    # The jobs app has the label `transfer`.
    label = "import_export"
    job_kinds = {
        "sheet": "relationships.transfer.sheets.kind.SHEET",
        "ingest": "relationships.transfer.ingest.job.INGEST",
    }
