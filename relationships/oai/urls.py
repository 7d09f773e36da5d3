from django.urls import path

from relationships.oai.api.harvest import harvest

urlpatterns = [path("oai", harvest, name="oai")]
