from django.urls import path, re_path

from relationships.transfer.pages import export, start

urlpatterns = [
    path("transfer/", start.transfer, name="transfer"),
    path("transfer/sheet/", start.upload_sheet, name="upload-sheet"),
    path("transfer/objects/", start.upload_objects, name="upload-objects"),
    re_path(r"^transfer/template\.(?P<format>csv|xlsx)$", start.template, name="sheet-template"),
    path("transfer/export/", export.export, name="export"),
]
