"""The offer to learn a site's ways, and its preview."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import content_disposition_header

from ontology_registry import registry
from ontology_registry.pages.confirming import announce
from ontology_registry.profiles.reader import shipped
from ontology_registry.profiles.writer import write_profile
from ontology_registry.revisions import Revision
from relationships.profiles import plans
from relationships.profiles.plans import Plan
from relationships.reads import habits
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, quoted
from rucore.pages import PageRequest, go, page


@page("get")
def offer(request: PageRequest) -> HttpResponse:
    with snapshot():
        found = habits.lessons(registry.current())
    return render(request, "profiles/offer.html", {"found": found}) if found else HttpResponse()


@page("get", post="registry")
def preview(request: PageRequest) -> HttpResponse:
    """Of all that is detected, or of the one profile that the address names."""
    name, refusal = request.GET.get("name", ""), None
    if name and name not in shipped():
        raise Refusal("not-found", f"There is no profile {quoted(name)}.")
    chosen = [shipped()[name]] if name else []
    declined = set(request.POST.getlist("shown")) - set(request.POST.getlist("accepted"))
    if request.method == "POST":
        note, token = request.POST.get("note", ""), request.POST.get("previewed", "")
        try:
            plan = plans.carry_out(
                request.actor, chosen, detect=not name, declined=declined, note=note, previewed=token
            )
        except Refusal as refused:
            refusal = refused
        else:
            announce(request, plan.revision)
            return go(request, reverse("home"))
    with snapshot():
        plan = Plan(Revision(), chosen, detect=not name)
        context = {
            "plan": plan,
            "heading": habits.site_sentence(plan.detected).rstrip(".") if plan.detected else "",
            "chosen": next(iter(chosen), None),
            "choices": [proposal for proposal in plan.proposals if not proposal.is_plain],
            "plain": [proposal for proposal in plan.proposals if proposal.is_plain],
            "declined": declined,
            "refusal": refusal,
            "shipped": shipped().values(),
        }
        return render(request, "profiles/preview.html", context, status=refusal.status if refusal else 200)


@page("get")
def download(request: PageRequest) -> HttpResponse:
    disposition = content_disposition_header(True, "profile.toml")
    headers = {"Content-Type": "application/toml; charset=utf-8", "Content-Disposition": disposition}
    return HttpResponse(write_profile("exported", as_json=False), headers=headers)
