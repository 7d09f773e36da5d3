from django.urls import path

from relationships.jobs.pages import views

urlpatterns = [
    path("transfer/jobs/", views.job_list, name="jobs"),
    path("transfer/jobs/<int:number>/", views.job_page, name="job"),
    path("transfer/jobs/<int:number>/cancel/", views.cancel, name="job-cancel"),
    path("transfer/jobs/<int:number>/run/", views.run_again, name="job-run"),
    path("transfer/jobs/<int:number>/problems.csv", views.problems_csv, name="job-problems"),
]
