"""Sending a page's form as a browser would, with the values that the page gave it."""

from lxml import html


def document(response):
    return html.fromstring(response.text)


def words(response):
    """The text of a page's content, on one line."""
    return " ".join(document(response).get_element_by_id("main").text_content().split())


def press(response, label, changes=None):
    """Press the button with this label. A change to None leaves the field out, as an unticked box is."""
    [button] = document(response).xpath("//main//button[normalize-space() = $label]", label=label)
    form = next(button.iterancestors("form"))
    values = {}
    for name, value in form.form_values():
        values.setdefault(name, []).append(value)
    if button.get("name"):
        values[button.get("name")] = button.get("value")
    values = {name: value for name, value in (values | (changes or {})).items() if value is not None}
    return response.client.post(form.get("action") or response.wsgi_request.get_full_path(), values, follow=True)
