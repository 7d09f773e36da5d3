from django.urls import path, re_path

from relationships.transfer.pages import export, jobs, start

urlpatterns = [
    path("transfer/", start.transfer, name="transfer"),
    path("transfer/sheet/", start.upload_sheet, name="upload-sheet"),
    path("transfer/objects/", start.upload_objects, name="upload-objects"),
    re_path(r"^transfer/template\.(?P<format>csv|xlsx)$", start.template, name="sheet-template"),
    path("transfer/export/", export.export, name="export"),
    path("transfer/jobs/", jobs.job_list, name="jobs"),
    path("transfer/jobs/<int:number>/", jobs.job_page, name="job"),
    path("transfer/jobs/<int:number>/cancel/", jobs.cancel, name="job-cancel"),
    path("transfer/jobs/<int:number>/run/", jobs.run_again, name="job-run"),
    path("transfer/jobs/<int:number>/problems.csv", jobs.problems_csv, name="job-problems"),
]
