from django.urls import path

from relationships.api import status

urlpatterns = [path("healthz", status.healthz)]
