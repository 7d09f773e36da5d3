from django.urls import path

from relationships.profiles.pages import views

urlpatterns = [
    path("registry/profiles/", views.preview, name="profiles"),
    path("registry/profiles/offer/", views.offer, name="profile-offer"),
    path("registry/profiles/download/", views.download, name="profile-download"),
]
