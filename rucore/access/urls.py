from django.urls import path

from rucore.access.pages import campus, keys, people, sign_in

urlpatterns = [
    path("login/", sign_in.sign_in, name="login"),
    path("login/campus/", campus.begin, name="campus-login"),
    path("login/campus/return/", campus.come_back, name="campus-return"),
    path("logout/", sign_in.sign_out, name="logout"),
    path("password/", sign_in.own_password, name="password"),
    path("keys/", keys.key_grid, name="keys"),
    path("keys/new/", keys.new_key, name="key-new"),
    path("keys/<int:key_id>/revoke/", keys.revoke_key, name="key-revoke"),
    path("keys/<int:key_id>/within/", keys.limit_key, name="key-within"),
    path("people/", people.people_list, name="people"),
    path("people/<int:person_id>/", people.person_page, name="person"),
    path("people/<int:person_id>/remove/", people.remove_person, name="person-remove"),
]
